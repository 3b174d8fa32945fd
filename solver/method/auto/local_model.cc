#include "solver/method/auto/local_model.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "solver/algebra/conjugate_gradient.h"
#include "solver/algebra/cubic.h"

namespace scnpg {
namespace {

constexpr int kMaxAlternations = 50;
// A support has settled when a sweep changes at most one sign in so many.
constexpr Index kSettledSupportPerChange = 200;
// Sweeps that end within this factor of the tolerance are not worth a Newton step, which on a large
// sparse support costs a hundred of them.
constexpr double kNearMiss = 2.5;
// A coordinate stays at 0 while its violation is below this share of the tolerance. Otherwise the
// twin of a feature in the support would enter by rounding error, and be counted as selected.
constexpr double kLeastEntering = 1e-3;
constexpr int kMaxNewtonSteps = 20;
// An indefinite Q lets the model fall for ever. By this depth its ray is plain, and nothing has
// overflowed.
constexpr double kDeepest = -1e100;

// The model's Hessian on a face, which counts its products.
class FaceHessian final : public SymmetricOperator {
 public:
  FaceHessian(const SymmetricOperator& loss, const PenaltyHessian& penalty, double& products)
      : loss_(&loss), penalty_(&penalty), products_(&products) {}

  Vector Apply(const Vector& v) const override {
    ++*products_;
    return loss_->Apply(v) + penalty_->Apply(v);
  }
  Vector Precondition(const Vector& v) const override { return loss_->Precondition(v); }

 private:
  const SymmetricOperator* loss_;
  const PenaltyHessian* penalty_;
  double* products_;
};

int Sign(double value) { return static_cast<int>(value > 0) - static_cast<int>(value < 0); }

}  // namespace

LocalModel::LocalModel(const Objective& objective, const Vector& weights, const Point& centre,
                       LocalHessian& hessian, const Interrupt& interrupt)
    : regularizer_(&objective.regularizer()),
      convex_(objective.smooth().convex()),
      weights_(&weights),
      centre_(&centre),
      hessian_(&hessian),
      interrupt_(&interrupt),
      x_(centre.x) {
  hessian.Recentre();
}

void LocalModel::Minimize(double tolerance, bool identify, double max_products) {
  for (int round = 0; round < kMaxAlternations && quadratic_ > kDeepest && !interrupt_->requested();
       ++round) {
    const double before = PredictedDecrease();
    if (identify && Identify(tolerance)) return;
    NewtonResult result = NewtonResult::kLeftFace;
    for (int steps = 0; steps < kMaxNewtonSteps && result == NewtonResult::kLeftFace; ++steps) {
      if (products_ > max_products) return;
      result = NewtonStep(tolerance);
      // Where h curves downwards its model has no minimum, and holds only for one step.
      if (!convex_ && sigma_ > 0) return;
    }
    const bool done = result == NewtonResult::kStationary || result == NewtonResult::kFailed;
    if (done && !identify) return;
    if (round > 1 && PredictedDecrease() - before <= Slack()) return;
  }
}

double LocalModel::PredictedDecrease() const {
  return centre_->penalty - regularizer_->Value(x_) - quadratic_;
}

// Sweeps while they still change the support, or promise to converge for less than a Newton step
// costs. Returns whether they converged.
bool LocalModel::Identify(double tolerance) {
  double last_residual = kInfinity;
  for (int sweeps = 1;; ++sweeps) {
    const Sweep sweep = SweepCoordinates(kLeastEntering * tolerance);
    // On correlated features a sweep moves little even far from the minimum.
    if (sweep.residual <= tolerance) return Residual() <= kNearMiss * tolerance;
    const double newton_cost = hessian_->NewtonCost(sweep.support);
    const double rate = sweep.residual / std::exchange(last_residual, sweep.residual);
    const bool promising = sweep.residual * std::pow(rate, newton_cost) <= tolerance;
    const bool unsettled = sweep.changes * kSettledSupportPerChange > sweep.support;
    if (!(promising || unsettled) || sweeps >= 2 * newton_cost) return false;
  }
}

// Minimizes exactly over each coordinate in turn, with the penalty's surrogate in its place.
LocalModel::Sweep LocalModel::SweepCoordinates(double least_entering) {
  const Surrogate surrogate = regularizer_->Linearize(x_);
  const PenaltyTerms& terms = regularizer_->terms();
  const Vector& diagonal = hessian_->diagonal();
  const bool tilted = surrogate.tilt.size() > 0;
  Sweep sweep;
  const double kink = surrogate.SlopeAtZero();
  for (Index j = 0; j < x_.size() && quadratic_ > kDeepest; ++j) {
    const double slope = Slope(j);
    const double step = 1 / diagonal[j];
    const double target = x_[j] - step * (slope + (tilted ? surrogate.tilt[j] : 0));
    const double next = ProxCoordinate(*surrogate.shape, surrogate.lambda, terms, j, step, target);
    const double move = next - x_[j];
    const double violation = (*weights_)[j] * diagonal[j] * move;
    if (x_[j] == 0 && std::abs(violation) <= least_entering &&
        (*weights_)[j] * (std::abs(slope) - terms.factors[j] * kink) <= least_entering) {
      continue;
    }
    sweep.support += static_cast<Index>(next != 0);
    if (move == 0) continue;

    sweep.residual += violation * violation;
    sweep.changes += static_cast<Index>(Sign(next) != Sign(x_[j]));
    quadratic_ += move * (slope + diagonal[j] * move / 2);
    hessian_->Move(j, move);
    x_[j] = next;
  }
  ++products_;
  subspace_size_ = sweep.support;
  sweep.residual = std::sqrt(sweep.residual);
  return sweep;
}

// Newton's own step is the cubic model's for sigma = 0, and is tried first. Where the Hessian is
// indefinite or that step fails, sigma adapts as in Algorithm 2.
LocalModel::NewtonResult LocalModel::NewtonStep(double tolerance) {
  const Subspace face = regularizer_->Face(x_);
  subspace_size_ = std::ssize(face);
  Vector loss_gradient(face.size());
  for (Index k = 0; k < loss_gradient.size(); ++k) loss_gradient[k] = Slope(face[k]);
  const Vector gradient = loss_gradient + regularizer_->Gradient(x_, face);
  const Vector weights = Gather(*weights_, face);
  const double residual = gradient.cwiseProduct(weights).norm();
  if (residual <= tolerance / 2) return NewtonResult::kStationary;

  const PenaltyHessian penalty = regularizer_->Hessian(x_, face);
  const auto loss_hessian = hessian_->Restrict(face, penalty.diagonal.cwiseMax(0));
  const FaceHessian hessian(*loss_hessian, penalty, products_);
  const KrylovLimits limits{std::max(tolerance / 2, 1e-2 * residual), hessian_->max_krylov_steps(),
                            interrupt_, &weights};
  sigma_ = 0;
  if (const NewtonDirection newton = ConjugateGradient(hessian, gradient, limits);
      !newton.indefinite) {
    const NewtonResult result = SearchAlong(face, *loss_hessian, loss_gradient, newton.step);
    if (result != NewtonResult::kFailed) return result;
  }

  const double size = std::sqrt(x_.cwiseAbs2().dot(hessian_->diagonal()));
  if (!(size > 0)) return NewtonResult::kFailed;
  sigma_ = relative_sigma_ / size;
  const NewtonResult result = SearchAlong(face, *loss_hessian, loss_gradient,
                                          MinimizeCubic(hessian, gradient, sigma_, limits).step);
  relative_sigma_ *= result == NewtonResult::kFullStep ? 0.5 : 2;
  return result;
}

// A coordinate that would leave the face stops at its edge, and the others go on. If that does not
// lower the model, the step is shortened until half as many stop, and in the end halved.
LocalModel::NewtonResult LocalModel::SearchAlong(const Subspace& face,
                                                 const SymmetricOperator& loss_hessian,
                                                 const Vector& loss_gradient,
                                                 const Vector& direction) {
  const Vector from = Gather(x_, face);
  Vector edges(from.size());
  Vector reaches(from.size());
  std::vector<double> stops;
  for (Index k = 0; k < from.size(); ++k) {
    edges[k] = regularizer_->EdgeOfFace(face[k], from[k], direction[k]);
    reaches[k] = direction[k] == 0 ? kInfinity : (edges[k] - from[k]) / direction[k];
    if (reaches[k] <= 1) stops.push_back(reaches[k]);
  }
  std::ranges::sort(stops);

  const double penalty = regularizer_->Value(x_);
  const double slack = Slack();
  Vector trial = x_;
  double length = 1;
  for (int halvings = 0; halvings < 8;) {
    const Vector to = (reaches.array() <= length).select(edges, from + length * direction);
    Scatter(to, face, trial);
    const Vector move = to - from;
    const double change = move.dot(loss_gradient + loss_hessian.Apply(move) / 2);
    products_ += 1;
    const double rise = change + regularizer_->Value(regularizer_->Clamp(trial)) - penalty;
    if (rise < (halvings == 0 ? slack : 0)) {
      hessian_->Move(face, move);
      quadratic_ += change;
      x_ = regularizer_->Clamp(trial);
      return !stops.empty() && length >= stops[0] ? NewtonResult::kLeftFace
                                                  : NewtonResult::kFullStep;
    }
    if (!stops.empty() && length > stops[0]) {
      const auto stopped = std::ranges::lower_bound(stops, length) - stops.begin();
      length = stops[(stopped - 1) / 2];
    } else {
      length /= 2;
      ++halvings;
    }
  }
  return NewtonResult::kFailed;
}

double LocalModel::Residual() {
  Vector slopes(x_.size());
  for (Index j = 0; j < x_.size(); ++j) slopes[j] = Slope(j);
  products_ += 0.5;
  return regularizer_->Distance(x_, slopes, *weights_);
}

// The rounding error of a difference of two values of m.
double LocalModel::Slack() const {
  const double terms = std::sqrt(static_cast<double>(x_.size()));
  return 2 * kEpsilon * terms * (centre_->penalty + std::abs(quadratic_));
}

}  // namespace scnpg
