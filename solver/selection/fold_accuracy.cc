#include "solver/selection/fold_accuracy.h"

#include <algorithm>
#include <cmath>

namespace scnpg {
namespace {

// The relative error that the mean of the folds' scores may have: a fifth of the least that changes
// the last of the six digits that are printed. The folds' errors are independent, and average out.
constexpr double kScoreAccuracy = 1e-7;
// With this slack, a fold still converges to a relative KKT residual of 4e-5, and to 1% of the
// penalty's slope.
constexpr double kMostSlack = 4e4;
// The slack until the first measurement, which is made as early as possible.
constexpr double kFirstSlack = 100;
// With less slack, solves would meet the usual tolerance by themselves, and never be measured
// again.
constexpr double kLeastSlack = 4;
// Refining a solution to this many times less residual shows nearly all of its error, and takes one
// step.
constexpr double kRefinement = 10;
// A measurement holds while lambda stays above this share of the lambda at which it was made. The
// conditioning seldom changes faster than lambda does.
constexpr double kLeastMeasuredRatio = 0.6;

}  // namespace

// The tolerance is not loosened for a discrete measure, which can jump at any error, nor for a
// nonconvex path, which can change its basin, nor if the caller has set it.
FoldAccuracy::FoldAccuracy(const Session& session, Measure measure, bool exact, int folds,
                           HeldOut& held, const AccuracyState& state)
    : held_(&held),
      inexact_(!exact && session.plan().inexact_folds && !session.plan().normal_equations &&
               (measure == Measure::kDeviance || measure == Measure::kMse) &&
               session.problem().penalty->traits().convex && !session.options().stop.tolerance),
      accuracy_(kScoreAccuracy * std::sqrt(folds)),
      state_(state) {
  if (state_.slack == 0) state_.slack = kFirstSlack;
}

Solution FoldAccuracy::Step(PathStepper& stepper, const Stage& stage, Predict predict) {
  if (!inexact_) return stepper.Step(stage, CertificateLevel::kNone);
  stepper.set_slack(state_.slack);
  Solution rough = stepper.Step(stage, CertificateLevel::kNone);
  const double tolerance = kDefaultTolerance * stepper.null_model().lambda_max;
  // A solution that met the usual tolerance by itself tells nothing, so the next one is measured.
  const bool due =
      stage.lambda < kLeastMeasuredRatio * state_.measured_lambda && rough.kkt > tolerance;
  if (!due || rough.termination != Termination::kConverged) return rough;

  state_.measured_lambda = stage.lambda;
  const Vector predictor = predict();
  stepper.set_slack(std::max(rough.kkt / tolerance / kRefinement, 1.0));
  Solution exact = stepper.Refine(CertificateLevel::kNone);
  if (exact.termination != Termination::kConverged) return exact;
  // One residual can point along a harmless direction by luck, so the last measurement still
  // counts.
  const double change =
      RelativeChange(stepper.loss(), predictor, predict()) * tolerance / rough.kkt;
  state_.change_per_slack = std::max(change, state_.change_per_slack / 2);
  // A solve aims at half of its tolerance.
  state_.slack = std::clamp(2 * accuracy_ / state_.change_per_slack, kLeastSlack, kMostSlack);
  return exact;
}

// The relative change of the held-out deviance. The rows' changes can cancel by luck, so this takes
// the greater of their sum and the size that the sum would have with random signs.
double FoldAccuracy::RelativeChange(const Loss& loss, const Vector& rough, const Vector& exact) {
  const auto [variable, constant, gradient] = held_->DevianceAt(loss, exact);
  const Vector changes = gradient.cwiseProduct(rough - exact);
  const double change = std::max(std::abs(changes.sum()), changes.norm()) / (variable + constant);
  return change >= 0 ? change : kInfinity;
}

}  // namespace scnpg
