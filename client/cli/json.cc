#include "client/cli/json.h"

#include <google/protobuf/util/time_util.h>

#include <nlohmann/json.hpp>

#include "client/cli/description.h"
#include "client/cli/listing.h"
#include "client/cli/words.h"

namespace scnpg::cli {
namespace {

std::string Text(const Json& document, int indent) {
  return document.dump(indent, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
}

template <typename Range, typename Convert = std::identity>
Json Array(const Range& items, Convert convert = {}) {
  Json array = Json::array();
  for (const auto& item : items) array.push_back(convert(item));
  return array;
}

Json Time(bool is_set, const google::protobuf::Timestamp& time) {
  return is_set ? Json(google::protobuf::util::TimeUtil::ToString(time)) : Json();
}

Json CoefficientsArray(const v1::Coefficients& coefficients) {
  Json array = Json::array();
  for (int i = 0; i < coefficients.indices_size(); ++i) {
    Json& entry = array.emplace_back();
    entry["index"] = coefficients.indices(i);
    entry["name"] = coefficients.names(i);
    entry["value"] = coefficients.values(i);
  }
  return array;
}

void AddScore(const std::string& rows, const v1::Score& score, Json& object) {
  if (score.has_accuracy()) object[rows + "_accuracy"] = score.accuracy();
  if (score.has_mse()) object[rows + "_mse"] = score.mse();
}

void AddCertificate(const v1::Certificate& certificate, Json& object) {
  if (certificate.has_min_eigenvalue()) {
    object["min_eigenvalue"] = certificate.min_eigenvalue();
    object["min_eigenvalue_estimated"] = certificate.min_eigenvalue_estimated();
    object["strict_minimizer"] = certificate.strict_minimizer();
  }
  if (certificate.has_duality_gap()) object["duality_gap"] = certificate.duality_gap();
  object["support_fixed_from"] = certificate.support_fixed_from();
}

Json SolutionObject(const v1::Solution& solution) {
  Json object;
  object["termination"] = Word(solution.termination());
  object["message"] = solution.message();
  object["lambda"] = solution.lambda();
  object["objective"] = solution.objective();
  object["kkt"] = solution.kkt();
  object["support_size"] = solution.support_size();
  object["iterations"] = solution.iterations();
  object["solve_seconds"] = solution.solve_seconds();
  AddCertificate(solution.certificate(), object);
  AddScore("training", solution.training(), object);
  AddScore("test", solution.test(), object);
  if (solution.has_recovery_error()) object["recovery_error"] = solution.recovery_error();
  if (!solution.restart_objectives().empty()) {
    object["restart_objectives"] = Array(solution.restart_objectives());
  }
  object["intercept"] = solution.intercept();
  object["coefficients"] = CoefficientsArray(solution.coefficients());
  return object;
}

void AddChoice(const std::string& key, const google::protobuf::Message& choice, Json& object) {
  object[key] = KindWord(choice);
  for (const auto& [name, value] : ShapesOf(choice)) object[name] = value;
}

void AddProblem(const Outcome& outcome, Json& object) {
  const v1::Result& result = outcome.result;
  AddChoice("loss", result.loss(), object);
  if (result.loss().has_logistic()) {
    object["classes"]["positive"] = Array(result.classes().positive());
    object["classes"]["negative"] = Array(result.classes().negative());
  }
  AddChoice("penalty", outcome.job.spec().problem().penalty(), object);
  object["feature_count"] = result.feature_count();
  object["lambda_max"] = result.lambda_max();
  object["lambda_ref"] = result.lambda_ref();
}

void AddCrossValidation(const v1::CrossValidation& validation, Json& object) {
  object["measure"] = Dashed(Word(validation.measure()));
  object["folds"] = validation.fold_count();
  object["lambda_min"] = validation.lambda_min();
  object["lambda_1se"] = validation.lambda_1se();
  object["cv_mean"] = Array(validation.mean());
  object["cv_se"] = Array(validation.standard_error());
  object["cv_scored_folds"] = Array(validation.scored_folds());
  object["fold_failures"] = Array(validation.failures(), [](const auto& failure) {
    return Json{{"fold", failure.fold()},
                {"lambda_index", failure.lambda_index()},
                {"message", failure.message()}};
  });
}

Json TrialObject(const Trial& trial) {
  Json object;
  object["method"] = Dashed(Word(trial.method));
  if (trial.error.empty()) {
    object.update(OutcomeObject(trial.outcome));
  } else {
    object["error"] = trial.error;
  }
  return object;
}

Json PlacementObject(const v1::Placement& placement) {
  return {{"part", placement.part()},
          {"id", placement.id()},
          {"node", placement.node()},
          {"state", placement.state()},
          {"attempt", placement.attempt()}};
}

Json JobObject(const v1::Job& job) {
  Json object;
  object["id"] = job.id();
  object["name"] = job.spec().name();
  object["state"] = Word(job.state());
  object["task"] = TaskWord(job.spec());
  object["dataset"] = job.spec().dataset().id();
  object["dataset_name"] = job.dataset_name();
  object["attempt"] = job.attempt();
  object["priority"] = job.spec().priority();
  object["create_time"] = Time(job.has_create_time(), job.create_time());
  object["start_time"] = Time(job.has_start_time(), job.start_time());
  object["end_time"] = Time(job.has_end_time(), job.end_time());
  if (job.state() == v1::JOB_STATE_QUEUED) object["queue_position"] = job.queue_position();
  if (job.has_last_iteration()) object["iterations"] = job.last_iteration().iteration();
  if (const std::optional<Standing> standing = StandingOf(job)) {
    object["objective"] = standing->objective;
    object["kkt"] = standing->kkt;
    object["support_size"] = standing->support_size;
  }
  if (job.termination() != v1::TERMINATION_UNSPECIFIED) {
    object["termination"] = Word(job.termination());
  }
  if (!job.error().empty()) object["error"] = job.error();
  if (!job.placements().empty()) object["placements"] = Array(job.placements(), PlacementObject);
  return object;
}

Json ColumnObject(const v1::Column& column) {
  Json object = {{"name", column.name()},
                 {"position", column.position()},
                 {"kind", Word(column.kind())},
                 {"missing", column.missing_count()}};
  if (column.level_count() > 0) {
    object["level_count"] = column.level_count();
    object["levels"] = Array(column.levels());
  } else if (column.kind() != v1::Column::KIND_DROPPED &&
             column.kind() != v1::Column::KIND_ROW_NAMES) {
    object["mean"] = column.mean();
  }
  return object;
}

void AddFindings(const v1::Dataset& dataset, Json& object) {
  if (dataset.has_dialect()) {
    const v1::Dialect& dialect = dataset.dialect();
    object["dialect"] = {{"delimiter", Word(dialect.delimiter())},
                         {"decimal", Word(dialect.decimal())},
                         {"encoding", dialect.encoding()},
                         {"skip_lines", dialect.skip_lines()},
                         {"header", dialect.header()},
                         {"row_names", dialect.row_names()}};
  }
  if (dataset.column_count() > 0) {
    object["column_count"] = dataset.column_count();
    object["columns"] = Array(dataset.columns(), ColumnObject);
  }
  for (const v1::Note& note : dataset.notes()) {
    object["notes"].push_back({{"kind", Severity(note)}, {"text", note.text()}});
  }
}

Json DatasetObject(const v1::Dataset& dataset) {
  Json object;
  if (!dataset.id().empty()) object["id"] = dataset.id();
  object["name"] = dataset.name();
  object["format"] = dataset.format();
  object["rows"] = dataset.row_count();
  object["features"] = dataset.feature_count();
  object["nonzeros"] = dataset.nonzero_count();
  object["size_bytes"] = dataset.size_bytes();
  object["has_response"] = dataset.has_response();
  object["labels"] = Array(dataset.labels());
  object["create_time"] = Time(dataset.has_create_time(), dataset.create_time());
  if (!dataset.id().empty()) object["purpose"] = PurposeWord(dataset);
  AddFindings(dataset, object);
  return object;
}

}  // namespace

Json OutcomeObject(const Outcome& outcome) {
  const v1::Result& result = outcome.result;
  Json object = Json::object();
  if (const v1::Solution* answer = outcome.answer()) {
    object = SolutionObject(*answer);
    AddProblem(outcome, object);
  }
  // These four speak of the whole job.
  object["termination"] = Word(result.termination());
  object["message"] = result.message();
  object["solve_seconds"] = result.solve_seconds();
  object["warnings"] = Array(result.warnings(), [](const v1::Warning& warning) {
    return Json{{"reason", warning.reason()}, {"text", warning.text()}};
  });
  if (result.has_cross_validation()) AddCrossValidation(result.cross_validation(), object);
  if (outcome.has_grid()) object["solutions"] = Array(result.solutions(), SolutionObject);
  object["job"] = outcome.job.id();
  return object;
}

Json CodingObject(const v1::Coding& coding) {
  Json object = {{"header", coding.has_header()},
                 {"column_count", coding.column_count()},
                 {"other_positions", Array(coding.other_positions())},
                 {"columns", Array(coding.columns(), ColumnObject)}};
  if (coding.has_response()) object["response"] = ColumnObject(coding.response());
  return object;
}

std::string JsonText(const Json& document) { return Text(document, 2); }

std::string OutcomeJson(const Outcome& outcome) { return JsonText(OutcomeObject(outcome)); }

std::string ComparisonJson(std::span<const Trial> trials) {
  return JsonText(Array(trials, TrialObject));
}

std::string IterationJson(const v1::Iteration& iteration, v1::Method method) {
  Json object;
  object["iteration"] = iteration.iteration();
  object["objective"] = iteration.objective();
  object["support_size"] = iteration.support_size();
  object["subspace_size"] = iteration.subspace_size();
  object["kkt"] = iteration.kkt();
  object["seconds"] = iteration.seconds();
  object["threshold"] = iteration.threshold();
  object["sigma"] = iteration.sigma();
  object["step_length"] = iteration.step_length();
  object["lambda"] = iteration.lambda();
  object["lambda_index"] = iteration.lambda_index();
  object["fold"] = iteration.fold();
  object["restart"] = iteration.restart();
  if (method != v1::METHOD_UNSPECIFIED) object["method"] = Dashed(Word(method));
  return Text(object, -1);
}

std::string JobJson(const v1::Job& job) { return JsonText(JobObject(job)); }

std::string JobsJson(std::span<const v1::Job> jobs) { return JsonText(Array(jobs, JobObject)); }

std::string DatasetJson(const v1::Dataset& dataset) { return JsonText(DatasetObject(dataset)); }

std::string DatasetsJson(std::span<const v1::Dataset> datasets) {
  return JsonText(Array(datasets, DatasetObject));
}

std::string DeletedJson(std::span<const std::string> ids) {
  return JsonText({{"deleted", Array(ids)}});
}

std::string StatusJson(const v1::ServerStatus& status) {
  const auto share = [](const v1::ServerStatus::Usage& usage) {
    return Json{{"used", usage.used()}, {"limit", usage.limit()}};
  };
  Json object;
  object["version"] = status.version();
  object["start_time"] = Time(status.has_start_time(), status.start_time());
  for (const auto& some : status.jobs()) object["jobs"][Word(some.state())] = some.count();
  object["workers"] = share(status.workers());
  object["memory_bytes"] = share(status.memory_bytes());
  if (status.has_process_memory_bytes()) {
    object["process_memory_bytes"] = share(status.process_memory_bytes());
  }
  object["streams"] = share(status.streams());
  object["datasets"] = status.dataset_count();
  object["dataset_bytes"] = share(status.dataset_bytes());
  if (status.has_free_disk_bytes()) object["free_disk_bytes"] = status.free_disk_bytes();
  return JsonText(object);
}

std::string PredictionsJson(const google::protobuf::RepeatedField<double>& numbers) {
  return JsonText({{"predictions", Array(numbers)}});
}

std::string PredictionsJson(const google::protobuf::RepeatedPtrField<std::string>& classes) {
  return JsonText({{"predictions", Array(classes)}});
}

}  // namespace scnpg::cli
