#include "server/export/json_keys.h"

#include <algorithm>
#include <optional>

#include "absl/strings/str_cat.h"
#include "google/protobuf/util/json_util.h"
#include "proto/json_values.h"
#include "proto/words.h"
#include "server/base/text.h"
#include "server/ingest/model/model_json.h"

namespace scnpg::server {
namespace {

std::string Text(const Json& value) {
  return value.dump(-1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace);
}

std::string Members(const Json& object, const std::string& indent) {
  std::string text;
  for (const auto& [key, value] : object.items()) {
    absl::StrAppend(&text, text.empty() ? "" : ",\n", indent, "\"", key, "\": ", Text(value));
  }
  return text;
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

void AddRecovery(const v1::Recovery& recovery, Json& object) {
  object["features_found"] = recovery.found();
  object["features_missed"] = recovery.missed();
  object["features_extra"] = recovery.extra();
}

Json SolutionObject(const v1::Solution& solution) {
  Json object;
  object["termination"] = Word(solution.termination());
  object["message"] = solution.message();
  object["lambda"] = solution.lambda();
  if (solution.has_max_support()) object["max_support"] = solution.max_support();
  object["objective"] = solution.objective();
  object["kkt"] = solution.kkt();
  object["support_size"] = solution.support_size();
  object["iterations"] = solution.iterations();
  object["search_moves"] = solution.search_moves();
  object["solve_seconds"] = solution.solve_seconds();
  AddCertificate(solution.certificate(), object);
  AddScore("training_", solution.training(), object);
  AddScore("test_", solution.test(), object);
  if (solution.has_recovery_error()) object["recovery_error"] = solution.recovery_error();
  if (solution.has_recovery()) AddRecovery(solution.recovery(), object);
  if (!solution.restart_objectives().empty()) {
    object["restart_objectives"] = Array(solution.restart_objectives());
  }
  if (solution.unrelaxed()) object["unrelaxed"] = true;
  if (solution.has_theta()) object["theta"] = solution.theta();
  if (solution.intercepts().empty()) {
    object["intercept"] = solution.intercept();
  } else {
    object["intercepts"] = Array(solution.intercepts());
  }
  return object;
}

void AddChoice(const std::string& key, const google::protobuf::Message& choice, Json& object) {
  object[key] = KindWord(choice);
  for (const auto& [name, value] : ShapesOf(choice)) object[name] = value;
}

// Whether the candidates of a tuning have values for an option that all of them take.
bool IsTuned(const std::string& option, const v1::Result& result) {
  const auto& candidates = result.cross_validation().candidates();
  return !candidates.empty() &&
         std::ranges::count(candidates[0].settings(), option, &v1::Setting::option) > 0;
}

void AddProblem(const v1::Problem& problem, const v1::Result& result, Json& object) {
  if (!result.origin().response().empty()) {
    object["response"] = result.origin().response();
    object["response_is_default"] = result.origin().response_is_default();
  }
  AddChoice("loss", problem.loss(), object);
  if (result.loss().has_logistic()) {
    object["classes"]["positive"] = Array(result.classes().positive());
    object["classes"]["negative"] = Array(result.classes().negative());
  }
  if (result.loss().has_cox()) object["ties"] = Word(result.loss().cox().ties());
  if (!result.outputs().empty()) object["outputs"] = Array(result.outputs());
  AddChoice("penalty", problem.penalty(), object);
  if (problem.ridge() > 0 || IsTuned("ridge", result)) object["ridge"] = problem.ridge();
  if (problem.relax() > 0 || IsTuned("relax", result)) object["relax"] = problem.relax();
  if (!result.ratio().empty()) object["ratio"] = result.ratio();
  if (result.row_count() > 0) object["row_count"] = result.row_count();
  if (result.event_count() > 0) object["event_count"] = result.event_count();
  object["feature_count"] = result.feature_count();
  object["lambda_max"] = result.lambda_max();
  object["lambda_ref"] = result.lambda_ref();
}

Json CandidateObject(const v1::CrossValidation::Candidate& candidate) {
  Json object;
  for (const v1::Setting& setting : candidate.settings()) {
    const std::optional<double> number = ParseNumber(setting.value());
    object[setting.option()] = number ? Json(*number) : Json(setting.value());
  }
  object["termination"] = Word(candidate.termination());
  object["message"] = candidate.message();
  object["cv_mean"] = candidate.mean();
  object["cv_se"] = candidate.standard_error();
  object["lambda"] = candidate.lambda();
  object["support_size"] = candidate.support_size();
  return object;
}

void AddCrossValidation(const v1::CrossValidation& validation, Json& object) {
  object["measure"] = Dashed(Word(validation.measure()));
  object["folds"] = validation.fold_count();
  object["lambda_min"] = validation.lambda_min();
  object["lambda_1se"] = validation.lambda_1se();
  object["index_min"] = validation.has_index_min() ? Json(validation.index_min()) : Json();
  object["index_1se"] = validation.has_index_1se() ? Json(validation.index_1se()) : Json();
  object["cv_mean"] = Array(validation.mean());
  object["cv_se"] = Array(validation.standard_error());
  object["cv_scored_folds"] = Array(validation.scored_folds());
  const std::span<const double> scores(validation.split_scores().data(),
                                       validation.split_scores().size());
  const size_t splits = validation.fold_count();
  for (size_t begin = 0; begin < scores.size(); begin += splits)
    object["split_scores"].push_back(Array(scores.subspan(begin, splits)));
  object["fold_failures"] = Array(validation.failures(), [](const auto& failure) {
    return Json{{"fold", failure.fold()},
                {"lambda_index", failure.lambda_index()},
                {"message", failure.message()}};
  });
  // A result from before there were repeats has 0.
  object["repeats"] = std::max(1, validation.repeats());
  if (validation.has_held_out()) object["held_out"] = HeldOutObject(validation.held_out());
  if (validation.has_outer()) object["outer"] = HeldOutObject(validation.outer());
  if (validation.candidates().empty()) return;
  object["tuning"] = Array(validation.candidates(), CandidateObject);
  object["winner"] = validation.winner();
}

void AddStability(const v1::Stability& stability, Json& object) {
  object["threshold"] = stability.threshold();
  object["picks"] = stability.picks();
  object["choices"] = stability.choices();
  object["bound"] = stability.bound();
  object["assumptions"] = stability.assumptions();
  object["halves"] = stability.halves();
  object["mean_picks"] = stability.mean_picks();
}

Json WarningsArray(const google::protobuf::RepeatedPtrField<v1::Warning>& warnings) {
  return Array(warnings, [](const v1::Warning& warning) {
    return Json{{"reason", warning.reason()}, {"text", warning.text()}};
  });
}

// The origin is written in protobuf's own JSON mapping, so that a client can keep it without
// knowing its fields.
Json OriginObject(const v1::Origin& origin) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string text;
  // It can fail only for a type that the program lacks.
  std::ignore = google::protobuf::util::MessageToJsonString(origin, &text, options);
  return Json::parse(text);
}

}  // namespace

std::string SolutionKeys(const v1::Solution& solution, const std::string& indent) {
  return Members(SolutionObject(solution), indent);
}

std::string ResultKeys(const v1::Job& job, const v1::Result& result, const v1::Solution& answer,
                       bool model, const std::string& indent) {
  Json object = Json::object();
  if (model)
    object = {{"format", kModelFormat}, {"version", ModelVersion(!result.outputs().empty())}};
  if (!result.has_stability()) object.update(SolutionObject(answer));
  // Only the origin has the winner of a tuning, but a result of the first release lacks it.
  AddProblem(result.origin().has_problem() ? result.origin().problem() : job.resolved().problem(),
             result, object);
  // These four keys describe the whole job, and not only its answer.
  object["termination"] = Word(result.termination());
  object["message"] = result.message();
  object["solve_seconds"] = result.solve_seconds();
  object["warnings"] = WarningsArray(result.warnings());
  if (result.has_cross_validation()) AddCrossValidation(result.cross_validation(), object);
  if (result.criterion() != v1::CRITERION_UNSPECIFIED) {
    object["criterion"] = Word(result.criterion());
    object["criterion_values"] = Array(result.criterion_values());
  }
  if (result.has_stability()) AddStability(result.stability(), object);
  object["job"] = job.id();
  if (model) object["origin"] = OriginObject(result.origin());
  return Members(object, indent);
}

std::string CodingKeys(const v1::Coding& coding, const std::string& indent) {
  Json object = {{"header", coding.has_header()},
                 {"column_count", coding.column_count()},
                 {"other_positions", Array(coding.other_positions())}};
  if (coding.has_response()) object["response"] = ColumnObject(coding.response());
  if (!coding.more_responses().empty())
    object["more_responses"] = Array(coding.more_responses(), ColumnObject);
  return Members(object, indent);
}

std::string ColumnJson(const v1::Column& column) { return Text(ColumnObject(column)); }

std::string FrequencyJson(const v1::Stability::Feature& feature) {
  return Text({{"index", feature.index()},
               {"name", feature.name()},
               {"frequency", feature.frequency()},
               {"stable", feature.stable()}});
}

std::string BaselineJson(const v1::BaselineHazard& baseline) {
  return Text({{"stratum", baseline.stratum()},
               {"times", Array(baseline.times())},
               {"log_hazards", Array(baseline.log_hazards())}});
}

std::string WarningsJson(const google::protobuf::RepeatedPtrField<v1::Warning>& warnings) {
  return Text(WarningsArray(warnings));
}

}  // namespace scnpg::server
