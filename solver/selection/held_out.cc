#include "solver/selection/held_out.h"

#include <cmath>
#include <utility>

#include "solver/predict.h"
#include "solver/score/measures.h"

namespace scnpg {
namespace {

// Of each of the lists that `values` holds in turn.
std::vector<double> Pick(const std::vector<double>& values, const Subspace& rows, Index all_rows) {
  std::vector<double> picked;
  for (Index top = 0; top < std::ssize(values); top += all_rows) {
    for (const Index i : rows) picked.push_back(values[top + i]);
  }
  return picked;
}

}  // namespace

HeldOut::HeldOut(const Problem& problem, Subspace rows, const std::vector<double>& training_weights,
                 Measure measure, bool by_events)
    : rows_(std::move(rows)),
      scored_rows_(rows_),
      outputs_(CountOutputs(problem)),
      measure_(measure) {
  const Index count = problem.features.rows();
  std::vector<double> weights = problem.weights;
  weights.resize(count, 1);
  held_.weights = Pick(weights, rows_, count);
  held_.response = Pick(problem.response, rows_, count);
  held_.events = Pick(problem.events, rows_, count);
  held_.entries = Pick(problem.entries, rows_, count);
  held_.strata = Pick(problem.strata, rows_, count);
  weight_ = divisor_ = AsVector(held_.weights).sum();
  if (!problem.loss->traits().survival) return;

  scored_rows_ = AllCoordinates(count);
  fit_ = problem.loss->Fit({problem, weights, 1}, LossScale::kSum, {});
  training_fit_ = problem.loss->Fit({problem, training_weights, 1}, LossScale::kSum, {});
  divisor_ = by_events ? AsVector(held_.weights).dot(AsVector(held_.events))
                       : weight_ * AsVector(weights).dot(AsVector(problem.events)) /
                             AsVector(weights).sum();
  if (measure == Measure::kDeviance) {
    weight_ = divisor_;
  } else if (std::isnan(ScoreAt(*problem.loss, Vector::Zero(count)))) {
    weight_ = 0;
  }
}

std::vector<double> HeldOut::SignedWeights() const {
  const Vector products = AsVector(held_.weights).cwiseProduct(AsVector(held_.response));
  return {products.begin(), products.end()};
}

HeldOut::Deviance HeldOut::DevianceAt(const Loss& loss, const Vector& predictor) {
  if (fit_ == nullptr || &fit_->loss() != &loss) fit_ = loss.Fit(outcomes(), LossScale::kSum, {});
  ThreadTeam team(1);
  RowValues rows{predictor, {}, {}};
  const double value = fit_->Evaluate(rows, team);
  const double factor = 2 / divisor_;
  if (training_fit_ == nullptr) {
    return {factor * (value - fit_->infimum()), factor * fit_->constant(), factor * rows.residual};
  }
  const Vector slopes = std::move(rows.residual);
  const double excess = value - training_fit_->Evaluate(rows, team);
  return {factor * excess, 0, factor * (slopes - rows.residual)};
}

double HeldOut::ScoreAt(const Loss& loss, const Vector& predictor) const {
  return Score(loss, measure_, outcomes(),
               AsSpan(training_fit_ == nullptr ? predictor : Gather(predictor, rows_)));
}

}  // namespace scnpg
