#include "solver/method/auto/row_weights.h"

#include <algorithm>
#include <cmath>

namespace scnpg {
namespace {

// The losses that are curved everywhere are built on exp(u), whose quadratic model is fair over a
// distance of 1. If a shorter step than that was too long, the radius was not the cause.
constexpr double kLeastRadius = 1;

// A damping falls by at most this factor in a step, and only after a full one. If it fell at once,
// a row that one model overlooked would leave the next without curvature in its direction.
constexpr double kFastestFall = 0.02;
// The least damping at the start of a solve, when few rows change sides.
constexpr double kFirstDamping = 1e-4;
// Keeps the Hessian definite where fewer rows are curved than there are coordinates.
constexpr double kLeastDamping = 1e-10;

}  // namespace

void HessianRowWeights::Begin() { dampings_ = dampings_.cwiseMax(kFirstDamping); }

void HessianRowWeights::Choose(const LinearModel& model, const RowValues& point) {
  const Loss::Traits& loss = model.fit().traits();
  const RowLosses* const rows = model.row_losses();
  if (loss.quadratic) {
    if (weights_.size() == 0) weights_ = point.curvature;
  } else if (loss.straight_beyond) {
    ChooseForTails(*rows, point);
  } else {
    if (radius_ == 0) {
      radius_ = 2 * std::max(rows != nullptr ? rows->response().lpNorm<Eigen::Infinity>() : 1,
                             point.predictor.lpNorm<Eigen::Infinity>());
    }
    weights_ =
        point.curvature.cwiseMax(point.residual.cwiseAbs() * (1 / std::max(radius_, 1e-300)));
  }
}

// A row in a tail gets its damping times the curvature of the parabola that has the row's slope and
// its minimum at the response. A damping of 1 gives reweighted least squares, whose model lies
// above the loss but converges slowly, and one of 0 gives Newton's method.
void HessianRowWeights::ChooseForTails(const RowLosses& rows, const RowValues& point) {
  if (dampings_.size() == 0) dampings_.setOnes(point.curvature.size());
  weights_ = point.curvature;
  curved_rows_ = (weights_.array() > 0).count();
  if (curved_rows_ == (rows.weights().array() > 0).count()) curved_rows_.reset();
  for (Index i = 0; i < weights_.size(); ++i) {
    if (weights_[i] > 0 || point.residual[i] == 0) continue;
    weights_[i] = dampings_[i] * point.residual[i] / (point.predictor[i] - rows.response()[i]);
  }
}

// The model predicts a slope for each row, which is the dual variable of Chan, Golub and Mulet's
// primal-dual Newton method. Their weight follows: the damping is the share of its true slope that
// the model did not expect a row to have. It vanishes for rows that stay in their tail, and rises
// for those that are about to cross over, however narrow the curved zone is.
void HessianRowWeights::Learn(const RowValues& from, double length, const RowValues& to) {
  const auto moves = to.predictor - from.predictor;
  radius_ = length == 1 ? std::min(2 * radius_, 1e300)
                        : std::min(radius_, 0.5 * moves.lpNorm<Eigen::Infinity>());
  radius_ = std::max(radius_, kLeastRadius);
  for (Index i = 0; i < dampings_.size(); ++i) {
    if (to.curvature[i] > 0 || to.residual[i] == 0) {
      dampings_[i] = 1;
      continue;
    }
    const double expected = from.residual[i] + weights_[i] * moves[i] / length;
    const double least = std::max(dampings_[i] * (length == 1 ? kFastestFall : 1), kLeastDamping);
    dampings_[i] = std::clamp(1 - expected / to.residual[i], least, 2.0);
  }
}

// Resets the damping of the rows that the step took out of their tail, since they caused the
// failure. If there are none, it resets all.
void HessianRowWeights::LearnOfFailure(const RowValues& from, const RowValues& refused) {
  const Subspace blamed = Where(dampings_.size(), [&](Index i) {
    return dampings_[i] < 1 && from.curvature[i] == 0 && refused.residual[i] != from.residual[i];
  });
  for (const Index i : blamed) dampings_[i] = 1;
  if (blamed.empty()) dampings_.setOnes();
}

}  // namespace scnpg
