#include "client/cli/json.h"

#include <google/protobuf/util/time_util.h>

#include "client/cli/description.h"
#include "client/cli/listing.h"
#include "client/cli/wording.h"
#include "proto/json_values.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

std::string Text(const Json& document, int indent) {
  return document.dump(indent, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
}

Json Time(bool is_set, const google::protobuf::Timestamp& time) {
  return is_set ? Json(google::protobuf::util::TimeUtil::ToString(time)) : Json();
}

Json WarningsArray(const google::protobuf::RepeatedPtrField<v1::Warning>& warnings) {
  return Array(warnings, [](const v1::Warning& warning) {
    return Json{{"reason", warning.reason()}, {"text", TextOf(warning)}};
  });
}

Json TrialObject(const Trial& trial) {
  Json object;
  object["method"] = Dashed(Word(trial.method));
  if (trial.error.empty()) {
    object.update(Json::parse(trial.finished.report));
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
  if (!job.waiting_reason().empty()) object["waiting_reason"] = job.waiting_reason();
  if (!job.owner().empty()) object["owner"] = job.owner();
  if (job.has_last_iteration()) object["iterations"] = job.last_iteration().iteration();
  if (const std::optional<Standing> standing = StandingOf(job)) {
    object["objective"] = standing->objective;
    object["kkt"] = standing->kkt;
    object["support_size"] = standing->support_size;
  }
  if (job.has_held_out()) object["held_out"] = HeldOutObject(job.held_out());
  object["pinned"] = job.pinned();
  if (job.termination() != v1::TERMINATION_UNSPECIFIED) {
    object["termination"] = Word(job.termination());
  }
  if (!job.error().empty()) object["error"] = job.error();
  if (!job.placements().empty()) object["placements"] = Array(job.placements(), PlacementObject);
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
    // A worksheet has neither a delimiter nor an encoding.
    if (dialect.encoding().empty()) object["dialect"].erase("delimiter");
    if (dialect.encoding().empty()) object["dialect"].erase("encoding");
  }
  if (dataset.column_count() > 0) {
    object["column_count"] = dataset.column_count();
    object["columns"] = Array(dataset.columns(), ColumnObject);
  }
  for (const v1::Note& note : dataset.notes()) {
    object["notes"].push_back({{"kind", Severity(note)}, {"text", TextOf(note)}});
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
  if (!dataset.response().empty()) {
    object["response"] = dataset.response();
    object["response_is_default"] = dataset.response_is_default();
  }
  if (!dataset.responses().empty()) object["responses"] = Array(dataset.responses());
  object["labels"] = Array(dataset.labels());
  object["create_time"] = Time(dataset.has_create_time(), dataset.create_time());
  if (!dataset.id().empty()) object["purpose"] = PurposeWord(dataset);
  if (!dataset.owner().empty()) object["owner"] = dataset.owner();
  AddFindings(dataset, object);
  return object;
}

std::string JsonText(const Json& document) { return Text(document, 2); }

}  // namespace

std::string WithWarningsInFlags(std::string document,
                                const google::protobuf::RepeatedPtrField<v1::Warning>& warnings) {
  if (std::ranges::none_of(warnings, &v1::Warning::has_wording)) return document;
  Json object = Json::parse(document);
  object["warnings"] = WarningsArray(warnings);
  return JsonText(object);
}

std::string NoResultJson(const FinishedJob& finished) {
  return JsonText({{"termination", Word(finished.result.termination())},
                   {"message", finished.result.message()},
                   {"solve_seconds", 0.0},
                   {"warnings", Json::array()},
                   {"job", finished.job.id()}});
}

std::string FailureJson(const std::string& job, const std::string& error) {
  return JsonText({{"job", job}, {"error", error}});
}

std::string ListJson(std::span<const std::string> documents) {
  return JsonText(Array(documents, [](const std::string& text) { return Json::parse(text); }));
}

std::string ComparisonJson(std::span<const Trial> trials) {
  return JsonText(Array(trials, TrialObject));
}

std::string IterationJson(const v1::Iteration& iteration, v1::Method method,
                          const std::string& job) {
  Json object;
  if (!job.empty()) object["job"] = job;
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
  object["outer_fold"] = iteration.outer_fold();
  object["candidate"] = iteration.candidate();
  if (iteration.part_count() > 0) {
    object["part"] = iteration.part();
    object["part_count"] = iteration.part_count();
  }
  object["restart"] = iteration.restart();
  object["search_moves"] = iteration.search_moves();
  if (iteration.has_max_support()) object["max_support"] = iteration.max_support();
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
  if (!status.user().empty()) object["user"] = status.user();
  for (const v1::ServerStatus::User& user : status.users()) {
    object["users"].push_back({{"name", user.name()},
                               {"admin", user.admin()},
                               {"share", user.share()},
                               {"queued_jobs", share(user.queued_jobs())},
                               {"running_jobs", user.running_jobs()},
                               {"stored_bytes", share(user.stored_bytes())},
                               {"worker_seconds", user.worker_seconds()}});
  }
  return JsonText(object);
}

}  // namespace scnpg::cli
