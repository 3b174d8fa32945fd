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

storage::v1::Outcome::FoldScores TrackToProto(const FoldScores& fold) {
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
  message.set_row_weight(fold.row_weight);
  message.mutable_errors()->Add(fold.errors.begin(), fold.errors.end());
  message.mutable_rankings()->Add(fold.rankings.begin(), fold.rankings.end());
  message.mutable_confusions()->Add(fold.confusions.begin(), fold.confusions.end());
  message.mutable_kept_predictors()->Add(fold.kept_predictors.begin(), fold.kept_predictors.end());
  message.mutable_support_sizes()->Add(fold.support_sizes.begin(), fold.support_sizes.end());
  return message;
}

FoldScores TrackOf(const storage::v1::Outcome::FoldScores& fold) {
  FoldScores scores{.weight = fold.weight(),
                    .scores = ToVector<double>(fold.scores()),
                    .deviances = ToVector<double>(fold.deviances()),
                    .deviance_constant = fold.deviance_constant(),
                    .signed_weights = ToVector<double>(fold.signed_weights()),
                    .predictors = ToVector<double>(fold.predictors()),
                    .row_weight = fold.row_weight(),
                    .errors = ToVector<double>(fold.errors()),
                    .rankings = ToVector<double>(fold.rankings()),
                    .confusions = ToVector<double>(fold.confusions()),
                    .kept_predictors = ToVector<double>(fold.kept_predictors()),
                    .support_sizes = ToVector<int64_t>(fold.support_sizes()),
                    .failure = fold.failure(),
                    .termination = FromProto(fold.termination())};
  if (fold.has_unbounded_from()) scores.unbounded_from = fold.unbounded_from();
  if (fold.timed_out()) scores.termination = Termination::kTimeLimit;
  return scores;
}

using Tracks = google::protobuf::RepeatedPtrField<storage::v1::Outcome::FoldScores>;

// The first track has a field of its own.
void CopyTracks(const FoldTracks& tracks, storage::v1::Outcome::FoldScores& first, Tracks& more) {
  first = TrackToProto(tracks[0]);
  for (size_t k = 1; k < tracks.size(); ++k) more.Add(TrackToProto(tracks[k]));
}

FoldTracks JoinTracks(const storage::v1::Outcome::FoldScores& first, const Tracks& more) {
  FoldTracks tracks = {TrackOf(first)};
  for (const auto& track : more) tracks.push_back(TrackOf(track));
  return tracks;
}

}  // namespace

void SetTracks(const FoldTracks& tracks, storage::v1::Outcome& outcome) {
  CopyTracks(tracks, *outcome.mutable_fold(), *outcome.mutable_more_scores());
}

FoldTracks TracksOf(const storage::v1::Outcome& outcome) {
  return JoinTracks(outcome.fold(), outcome.more_scores());
}

storage::v1::Outcome::Picks ToProto(const Picks& picks) {
  storage::v1::Outcome::Picks message;
  message.mutable_features()->Add(picks.features.begin(), picks.features.end());
  message.set_termination(ToProto(picks.termination));
  message.set_failure(picks.failure);
  return message;
}

Picks FromProto(const storage::v1::Outcome::Picks& picks) {
  return {ToVector<int64_t>(picks.features()), FromProto(picks.termination()), picks.failure()};
}

storage::v1::Bookmark ToProto(int part, const Bookmark& bookmark) {
  const StepperState& stepper = bookmark.stepper;
  storage::v1::Bookmark message;
  message.set_part(part);
  message.set_complete(bookmark.complete);
  message.set_steps(stepper.steps);
  message.mutable_coordinates()->Add(stepper.coordinates.begin(), stepper.coordinates.end());
  message.mutable_values()->Add(stepper.values.begin(), stepper.values.end());
  if (!bookmark.tracks.empty())
    CopyTracks(bookmark.tracks, *message.mutable_scores(), *message.mutable_more_scores());
  *message.mutable_picks() = ToProto(bookmark.picks);
  for (const Solution& outline : bookmark.outlines) *message.add_outlines() = ToProto(outline);
  message.set_slack(bookmark.accuracy.slack);
  message.set_change_per_slack(bookmark.accuracy.change_per_slack);
  message.set_measured_lambda(bookmark.accuracy.measured_lambda);
  return message;
}

Bookmark FromProto(const storage::v1::Bookmark& bookmark) {
  Bookmark converted{
      .stepper = {bookmark.steps(), ToVector<int64_t>(bookmark.coordinates()),
                  ToVector<double>(bookmark.values())},
      .complete = bookmark.complete(),
      .accuracy = {bookmark.slack(), bookmark.change_per_slack(), bookmark.measured_lambda()},
      .picks = FromProto(bookmark.picks())};
  if (bookmark.has_scores())
    converted.tracks = JoinTracks(bookmark.scores(), bookmark.more_scores());
  for (const v1::Solution& outline : bookmark.outlines())
    converted.outlines.push_back(OutlineOf(outline));
  return converted;
}

Solution OutlineOf(const v1::Solution& solution) {
  Solution outline;
  outline.termination = FromProto(solution.termination());
  outline.message = solution.message();
  outline.lambda = solution.lambda();
  outline.objective = solution.objective();
  outline.iterations = solution.iterations();
  outline.support_size = solution.support_size();
  outline.unrelaxed = solution.unrelaxed();
  if (solution.training().has_deviance())
    outline.training_deviance = solution.training().deviance();
  outline.search_moves = solution.search_moves();
  if (solution.has_max_support()) outline.max_support = solution.max_support();
  outline.certificate.strict_minimizer = solution.certificate().strict_minimizer();
  outline.certificate.runaway_features =
      ToVector<int64_t>(solution.certificate().runaway_features());
  return outline;
}

}  // namespace scnpg::server
