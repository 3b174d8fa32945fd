#include "solver/selection/held_out.h"

#include <cmath>
#include <utility>

#include "solver/predict.h"
#include "solver/score/measures.h"

namespace scnpg {

std::vector<double> OnRows(std::span<const double> values, Index all_rows, const Subspace& rows) {
  std::vector<double> picked(values.size() / all_rows * rows.size());
  auto next = picked.begin();
  for (Index top = 0; top < std::ssize(values); top += all_rows) {
    for (const Index i : rows) *next++ = values[top + i];
  }
  return picked;
}

HeldOut::HeldOut(const Problem& problem, Subspace rows, const std::vector<double>& training_weights,
                 Measure measure, bool by_events)
    : rows_(std::move(rows)), scored_rows_(rows_), outputs_(CountOutputs(problem)) {
  const Index count = problem.features.rows();
  std::vector<double> weights = training_weights;
  for (const Index i : rows_) weights[i] = problem.weights.empty() ? 1 : problem.weights[i];
  held_.weights = OnRows(weights, count, rows_);
  held_.response = OnRows(problem.response, count, rows_);
  held_.events = OnRows(problem.events, count, rows_);
  held_.entries = OnRows(problem.entries, count, rows_);
  held_.strata = OnRows(problem.strata, count, rows_);
  weight_ = divisor_ = AsVector(held_.weights).sum();
  if (!problem.loss->traits().survival) return;

  concordance_.emplace(outcomes());
  scored_rows_ = AllCoordinates(count);
  fit_ = problem.loss->Fit({problem, weights, 1}, LossScale::kSum, {});
  training_fit_ = problem.loss->Fit({problem, training_weights, 1}, LossScale::kSum, {});
  divisor_ = by_events ? AsVector(held_.weights).dot(AsVector(held_.events))
                       : weight_ * AsVector(weights).dot(AsVector(problem.events)) /
                             AsVector(weights).sum();
  if (measure == Measure::kDeviance) {
    weight_ = divisor_;
  } else if (std::isnan(ScoreAt(*problem.loss, measure, Vector::Zero(count)))) {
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

double HeldOut::ScoreAt(const Loss& loss, Measure measure, const Vector& predictor) const {
  if (concordance_) return concordance_->Of(AsSpan(Gather(predictor, rows_)));
  return Score(loss, measure, outcomes(), AsSpan(predictor));
}

std::vector<double> HeldOut::ConfusionAt(const Loss& loss, const Vector& predictor) const {
  return Confusion(loss, outcomes(), AsSpan(predictor));
}

}  // namespace scnpg
