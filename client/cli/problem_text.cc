#include "client/cli/problem_text.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/description.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

constexpr const char* kDefaultResponse = " (the last column, by default; --target names another)";

std::string LossText(const v1::Result& result) {
  std::string loss = Describe(result.loss());
  if (result.loss().has_logistic()) {
    absl::StrAppend(&loss, ", label ", absl::StrJoin(result.classes().positive(), ","), " against ",
                    absl::StrJoin(result.classes().negative(), ","));
  } else if (result.loss().has_multinomial()) {
    absl::StrAppend(&loss, ", classes ", Listed(result.outputs(), result.outputs_size()));
  } else if (result.loss().has_cox()) {
    absl::StrAppend(&loss, ", ties ", Word(result.loss().cox().ties()));
    if (result.baselines_size() > 1)
      absl::StrAppend(&loss, ", ", Count(result.baselines_size()), " strata");
  }
  return loss;
}

std::string PenaltyText(const v1::Problem& problem) {
  std::string text = Describe(problem.penalty());
  if (problem.ridge() > 0) absl::StrAppend(&text, ", ridge ", Rounded(problem.ridge()));
  if (problem.has_groups()) text += ", by groups";
  if (problem.has_max_support()) absl::StrAppend(&text, ", ", LimitText(problem));
  if (problem.relax() > 0) absl::StrAppend(&text, ", relax ", Rounded(problem.relax()));
  if (problem.standardize()) text += ", on standardized features";
  if (const auto& free = problem.unpenalized(); !free.empty())
    absl::StrAppend(&text, "; always in: ", Listed(free, free.size()));
  return text;
}

std::string DataText(const v1::Result& result) {
  std::string text = result.origin().dataset_name();
  absl::StrAppend(&text, text.empty() ? "" : ": ", Count(result.row_count(), "row"), ", ",
                  Count(result.feature_count(), "feature"));
  if (result.loss().has_cox()) absl::StrAppend(&text, ", ", Count(result.event_count(), "event"));
  return text;
}

}  // namespace

std::string Describe(const google::protobuf::Message& choice) {
  std::string text = KindWord(choice);
  for (const auto& [name, value] : ShapesOf(choice)) {
    absl::StrAppend(&text, ", ", Dashed(name), " ", Rounded(value));
  }
  return text;
}

bool HasSeveralResponses(const v1::Result& result) {
  return !result.outputs().empty() && !result.loss().has_multinomial();
}

std::string ResponseText(const v1::Result& result) {
  if (HasSeveralResponses(result)) return Listed(result.outputs(), result.outputs_size());
  const v1::Origin& origin = result.origin();
  return origin.response() + (origin.response_is_default() ? kDefaultResponse : "");
}

std::string LimitText(const v1::Problem& problem) {
  return "at most " + Count(problem.max_support(), problem.has_groups() ? "group" : "feature");
}

void AddProblemFacts(const FinishedJob& finished, Facts& facts) {
  const v1::Result& result = finished.result;
  if (result.row_count() > 0) facts.Add("Data", DataText(result));
  if (const std::string response = ResponseText(result); !response.empty())
    facts.Add(HasSeveralResponses(result) ? "Responses" : "Response", response);
  facts.Add("Loss", LossText(result));
  facts.Add("Penalty", PenaltyText(finished.problem()));
}

}  // namespace scnpg::cli
