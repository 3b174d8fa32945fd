#include "server/task/partial_work.h"

#include <vector>

#include "server/task/from_proto.h"
#include "server/task/to_proto.h"

namespace scnpg::server {
namespace {

template <typename Number, typename Given>
std::vector<Number> ToVector(const google::protobuf::RepeatedField<Given>& numbers) {
  return {numbers.begin(), numbers.end()};
}

}  // namespace

storage::v1::Outcome::FoldScores ToProto(const FoldScores& fold) {
  storage::v1::Outcome::FoldScores message;
  message.set_weight(fold.weight);
  message.mutable_scores()->Add(fold.scores.begin(), fold.scores.end());
  message.set_failure(fold.failure);
  message.set_timed_out(fold.termination == Termination::kTimeLimit);
  message.set_termination(ToProto(fold.termination));
  message.mutable_deviances()->Add(fold.deviances.begin(), fold.deviances.end());
  message.set_deviance_constant(fold.deviance_constant);
  if (fold.unbounded_from) message.set_unbounded_from(*fold.unbounded_from);
  message.mutable_signed_weights()->Add(fold.signed_weights.begin(), fold.signed_weights.end());
  message.mutable_predictors()->Add(fold.predictors.begin(), fold.predictors.end());
  return message;
}

FoldScores FromProto(const storage::v1::Outcome::FoldScores& fold) {
  FoldScores scores{.weight = fold.weight(),
                    .scores = ToVector<double>(fold.scores()),
                    .deviances = ToVector<double>(fold.deviances()),
                    .deviance_constant = fold.deviance_constant(),
                    .signed_weights = ToVector<double>(fold.signed_weights()),
                    .predictors = ToVector<double>(fold.predictors()),
                    .failure = fold.failure(),
                    .termination = FromProto(fold.termination())};
  if (fold.has_unbounded_from()) scores.unbounded_from = fold.unbounded_from();
  if (fold.timed_out()) scores.termination = Termination::kTimeLimit;
  return scores;
}

storage::v1::Bookmark ToProto(int part, const Bookmark& bookmark) {
  const StepperState& stepper = bookmark.stepper;
  storage::v1::Bookmark message;
  message.set_part(part);
  message.set_complete(bookmark.complete);
  message.set_steps(stepper.steps);
  message.mutable_coordinates()->Add(stepper.coordinates.begin(), stepper.coordinates.end());
  message.mutable_values()->Add(stepper.values.begin(), stepper.values.end());
  *message.mutable_scores() = ToProto(bookmark.scores);
  message.set_slack(bookmark.accuracy.slack);
  message.set_change_per_slack(bookmark.accuracy.change_per_slack);
  message.set_measured_lambda(bookmark.accuracy.measured_lambda);
  return message;
}

Bookmark FromProto(const storage::v1::Bookmark& bookmark) {
  return {.stepper = {bookmark.steps(), ToVector<int64_t>(bookmark.coordinates()),
                      ToVector<double>(bookmark.values())},
          .complete = bookmark.complete(),
          .scores = FromProto(bookmark.scores()),
          .accuracy = {bookmark.slack(), bookmark.change_per_slack(), bookmark.measured_lambda()}};
}

Solution OutlineOf(const v1::Solution& solution) {
  Solution outline;
  outline.termination = FromProto(solution.termination());
  outline.message = solution.message();
  outline.lambda = solution.lambda();
  outline.objective = solution.objective();
  outline.iterations = solution.iterations();
  outline.support_size = solution.support_size();
  outline.search_moves = solution.search_moves();
  if (solution.has_max_support()) outline.max_support = solution.max_support();
  outline.certificate.strict_minimizer = solution.certificate().strict_minimizer();
  outline.certificate.runaway_features =
      ToVector<int64_t>(solution.certificate().runaway_features());
  return outline;
}

}  // namespace scnpg::server
