#include "server/task/to_proto.h"

#include <cmath>

namespace scnpg::server {
namespace {

v1::Certificate MessageOf(const Certificate& certificate) {
  v1::Certificate message;
  if (certificate.min_eigenvalue) message.set_min_eigenvalue(*certificate.min_eigenvalue);
  message.set_min_eigenvalue_estimated(certificate.min_eigenvalue_estimated);
  if (certificate.duality_gap) message.set_duality_gap(*certificate.duality_gap);
  message.set_support_fixed_from(certificate.support_fixed_from);
  message.set_strict_minimizer(certificate.strict_minimizer);
  message.mutable_runaway_features()->Add(certificate.runaway_features.begin(),
                                          certificate.runaway_features.end());
  return message;
}

// For a solution or a checkpoint.
template <typename Point>
void SetCoefficients(const Coefficients& coefficients, Point& point) {
  v1::Coefficients& message = *point.mutable_coefficients();
  message.mutable_indices()->Add(coefficients.indices.begin(), coefficients.indices.end());
  message.mutable_values()->Add(coefficients.values.begin(), coefficients.values.end());
  message.mutable_outputs()->Add(coefficients.outputs.begin(), coefficients.outputs.end());
  point.set_intercept(coefficients.intercept);
  point.mutable_intercepts()->Add(coefficients.intercepts.begin(), coefficients.intercepts.end());
}

v1::HeldOutScore MessageOf(const HeldOutScore& score, v1::Measure measure) {
  v1::HeldOutScore message;
  message.set_measure(measure);
  message.set_mean(score.mean);
  message.set_standard_error(score.standard_error);
  message.set_null_mean(score.null_mean);
  message.set_null_standard_error(score.null_standard_error);
  *message.mutable_score() = server::ToProto(score.scores);
  return message;
}

v1::CrossValidation::Candidate MessageOf(const CrossValidation::CandidateScore& candidate) {
  v1::CrossValidation::Candidate message;
  message.set_termination(server::ToProto(candidate.termination));
  message.set_message(candidate.message);
  message.set_mean(candidate.mean);
  message.set_standard_error(candidate.standard_error);
  message.set_lambda(candidate.lambda);
  message.set_support_size(candidate.support_size);
  return message;
}

}  // namespace

v1::Score ToProto(const Scores& scores) {
  v1::Score message;
  if (scores.mse) {
    message.set_mse(*scores.mse);
    message.set_rmse(std::sqrt(*scores.mse));
  }
  if (scores.r2) message.set_r2(*scores.r2);
  if (scores.accuracy) message.set_accuracy(*scores.accuracy);
  if (scores.auc) message.set_auc(*scores.auc);
  if (scores.c_index) message.set_c_index(*scores.c_index);
  message.mutable_confusion()->Add(scores.confusion.begin(), scores.confusion.end());
  return message;
}

v1::Solution ToProto(const Solution& solution) {
  v1::Solution message;
  message.set_termination(ToProto(solution.termination));
  message.set_message(solution.message);
  message.set_lambda(solution.lambda);
  message.set_objective(solution.objective);
  message.set_kkt(solution.kkt);
  message.set_support_size(solution.support_size);
  SetCoefficients(solution.coefficients, message);
  message.set_iterations(solution.iterations);
  message.set_solve_seconds(solution.solve_seconds);
  *message.mutable_certificate() = MessageOf(solution.certificate);
  if (solution.theta) message.set_theta(*solution.theta);
  message.set_search_moves(solution.search_moves);
  if (solution.max_support) message.set_max_support(*solution.max_support);
  message.set_unrelaxed(solution.unrelaxed);
  v1::Score& score = *message.mutable_training();
  if (solution.training_accuracy) score.set_accuracy(*solution.training_accuracy);
  if (solution.training_mse) score.set_mse(*solution.training_mse);
  if (solution.training_c_index) score.set_c_index(*solution.training_c_index);
  if (solution.training_deviance) score.set_deviance(*solution.training_deviance);
  message.mutable_restart_objectives()->Add(solution.restart_objectives.begin(),
                                            solution.restart_objectives.end());
  return message;
}

v1::Termination ToProto(Termination termination) {
  switch (termination) {
    case Termination::kConverged:
      return v1::TERMINATION_CONVERGED;
    case Termination::kIterationLimit:
      return v1::TERMINATION_ITERATION_LIMIT;
    case Termination::kTimeLimit:
      return v1::TERMINATION_TIME_LIMIT;
    case Termination::kStalled:
      return v1::TERMINATION_STALLED;
    case Termination::kDiverged:
      return v1::TERMINATION_DIVERGED;
    case Termination::kUnbounded:
      return v1::TERMINATION_UNBOUNDED;
    case Termination::kCancelled:
      return v1::TERMINATION_CANCELLED;
  }
  return v1::TERMINATION_UNSPECIFIED;
}

v1::CrossValidation ToProto(const CrossValidation& validation, v1::Measure measure) {
  v1::CrossValidation message;
  message.set_measure(measure);
  message.set_fold_count(validation.fold_count);
  message.mutable_mean()->Add(validation.mean.begin(), validation.mean.end());
  message.mutable_standard_error()->Add(validation.standard_error.begin(),
                                        validation.standard_error.end());
  message.mutable_scored_folds()->Add(validation.scored_folds.begin(),
                                      validation.scored_folds.end());
  message.mutable_split_scores()->Add(validation.split_scores.begin(),
                                      validation.split_scores.end());
  message.set_lambda_min(validation.lambda_min);
  message.set_lambda_1se(validation.lambda_1se);
  if (validation.index_min) message.set_index_min(*validation.index_min);
  if (validation.index_1se) message.set_index_1se(*validation.index_1se);
  for (const CrossValidation::FoldFailure& failure : validation.failures) {
    v1::CrossValidation::FoldFailure& added = *message.add_failures();
    added.set_fold(failure.fold);
    added.set_lambda_index(failure.lambda_index);
    added.set_message(failure.message);
    added.set_lambda_count(failure.lambda_count);
  }
  if (validation.held_out) *message.mutable_held_out() = MessageOf(*validation.held_out, measure);
  if (validation.outer) *message.mutable_outer() = MessageOf(*validation.outer, measure);
  message.set_repeats(validation.repeats);
  for (const CrossValidation::CandidateScore& candidate : validation.candidates)
    *message.add_candidates() = MessageOf(candidate);
  message.set_winner(validation.winner);
  return message;
}

v1::Iteration ToProto(const Iteration& iteration) {
  v1::Iteration message;
  message.set_iteration(iteration.iteration);
  message.set_objective(iteration.objective);
  message.set_kkt(iteration.kkt);
  message.set_support_size(iteration.support_size);
  message.set_subspace_size(iteration.subspace_size);
  message.set_seconds(iteration.seconds);
  message.set_threshold(iteration.threshold);
  message.set_sigma(iteration.sigma);
  message.set_step_length(iteration.step_length);
  message.set_lambda(iteration.lambda);
  message.set_lambda_index(iteration.lambda_index);
  message.set_fold(iteration.fold);
  message.set_restart(iteration.restart);
  message.set_kkt_tolerance(iteration.kkt_tolerance);
  message.set_search_moves(iteration.search_moves);
  if (iteration.max_support) message.set_max_support(*iteration.max_support);
  message.set_candidate(iteration.candidate);
  message.set_outer_fold(iteration.outer_fold);
  message.set_part(iteration.part);
  message.set_part_count(iteration.part_count);
  return message;
}

storage::v1::Checkpoint ToCheckpoint(const Coefficients& point, const v1::Iteration& last,
                                     int64_t search_moves) {
  storage::v1::Checkpoint checkpoint;
  SetCoefficients(point, checkpoint);
  *checkpoint.mutable_iteration() = last;
  checkpoint.set_search_moves(search_moves);
  return checkpoint;
}

}  // namespace scnpg::server
