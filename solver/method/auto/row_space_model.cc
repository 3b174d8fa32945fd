// Write v = W A d for the change of the rows' residuals. Given v, the model is separable:
// coordinate j has the slope g_j + a_j'v, and under its ridge a unique best move d_j(v), which is
// piecewise linear in v. The model's minimizer is where the mismatch
//
//     e(v) = W^-1 v - A d(v)
//
// vanishes. That is the gradient of a strongly convex dual function, whose Hessian is
// W^-1 + A_J D^-1 A_J' for the coordinates J that are at neither 0 nor a bound, and their ridges D.

#include "solver/method/auto/row_space_model.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace scnpg {
namespace {

// A coordinate without a penalty gets a ridge about the centre, of at most this share of its
// curvature. Its step falls short by that share, and rounding errors grow by its inverse.
constexpr double kProximalShare = 1e-6;
// From a warm start the method takes two to five steps. With this many, sweeps would have been
// faster.
constexpr int kMaxDualSteps = 40;
// While the face still changes, a system is solved only to this relative accuracy.
constexpr double kForcing = 1e-2;
// A step is long enough once the dual's slope is down to this share, which is Wolfe's condition.
constexpr double kDualFlatEnough = 0.3;
// This many bisections narrow a step to 1e-9 of its length.
constexpr int kMaxDualBisections = 30;

class DualNewton {
 public:
  DualNewton(const ModelRequest& request, const Design& design, const Vector& row_weights,
             RowSpaceSystem& system);

  // Returns whether the mismatch has fallen to `reduction` times the rows' own change.
  bool Minimize(double reduction);
  ModelAnswer Answer() const;

 private:
  // Each move lies on one linear piece of d_j(v). It is constant where 0 or a bound holds it.
  enum class Piece : uint8_t { kHeld, kPositive, kNegative };
  struct Moves {
    Vector d;
    std::vector<Piece> pieces;
  };
  // The moves d(v), given A'v.
  Moves BestMoves(const Vector& slope_shifts) const;
  Moves MovesOnCentresFace() const;
  double Step(RowSpaceSystem::Accuracy accuracy);
  double Norm(const Vector& rows) const { return rows.cwiseProduct(roots_).norm(); }

  const ModelRequest& request_;
  const Design& design_;
  RowSpaceSystem& system_;
  const PenaltyTerms& terms_;
  const Vector& x0_;

  // The ridge of coordinate j is `ridge_` times its factor.
  double ridge_;
  Vector factors_;
  Vector inverse_ridges_;
  // The model's slopes at the centre, as they would be if each coordinate were positive or
  // negative.
  Vector positive_slopes_;
  Vector negative_slopes_;
  Vector roots_;
  // 0 for a row without weight.
  Vector inverse_weights_;

  Vector v_;
  // A'v.
  Vector slope_shifts_;
  Moves moves_;
  Vector mismatch_;
  Index face_size_ = 0;
  int steps_ = 0;
};

DualNewton::DualNewton(const ModelRequest& request, const Design& design, const Vector& row_weights,
                       RowSpaceSystem& system)
    : request_(request),
      design_(design),
      system_(system),
      terms_(request.objective.regularizer().terms()),
      x0_(request.centre.x),
      v_(Vector::Zero(design.rows())),
      slope_shifts_(Vector::Zero(design.size())) {
  const Regularizer& g = request.objective.regularizer();
  const Surrogate net = g.Linearize(x0_);
  ridge_ = net.shape->Curvature(0, g.lambda());
  factors_ = terms_.factors;
  const Subspace free = g.Unpenalized();
  const Vector curvatures = design.Select(free).WeightedMoments(row_weights).SumsOfSquares();
  for (Index k = 0; k < curvatures.size(); ++k) {
    // The factor is rounded to a power of 16 so that it seldom changes, since each change costs the
    // system two updates.
    const double factor = kProximalShare * curvatures[k] / ridge_;
    factors_[free[k]] = factor > 0 ? std::exp2(4 * std::floor(std::log2(factor) / 4)) : 1;
  }
  inverse_ridges_ = (ridge_ * factors_).cwiseInverse();
  const Vector smooth = request.centre.gradient + ridge_ * terms_.factors.cwiseProduct(x0_);
  positive_slopes_ = smooth + net.SlopeAtZero() * terms_.factors;
  negative_slopes_ = smooth - net.SlopeAtZero() * terms_.factors;
  // A weight is raised before its inverse could overflow.
  const Vector weights =
      (row_weights.array() > 0).select(row_weights.cwiseMax(1e-30 * row_weights.maxCoeff()), 0);
  roots_ = weights.cwiseSqrt();
  inverse_weights_ = (weights.array() > 0).select(weights.cwiseInverse(), 0);
}

DualNewton::Moves DualNewton::BestMoves(const Vector& slope_shifts) const {
  Moves moves{Vector(slope_shifts.size()), std::vector<Piece>(slope_shifts.size())};
  for (Index j = 0; j < slope_shifts.size(); ++j) {
    const double positive = -(positive_slopes_[j] + slope_shifts[j]) * inverse_ridges_[j];
    const double negative = -(negative_slopes_[j] + slope_shifts[j]) * inverse_ridges_[j];
    const double unbounded = std::min(std::max(positive, -x0_[j]), negative);
    const double d =
        std::min(std::max(unbounded, terms_.lower[j] - x0_[j]), terms_.upper[j] - x0_[j]);
    moves.d[j] = d;
    const Piece otherwise = d == negative ? Piece::kNegative : Piece::kHeld;
    moves.pieces[j] = d == positive ? Piece::kPositive : otherwise;
  }
  return moves;
}

// At v = 0 the best moves are long, and say little of the face. The centre's own is a better guess.
DualNewton::Moves DualNewton::MovesOnCentresFace() const {
  Moves moves = BestMoves(slope_shifts_);
  for (Index j = 0; j < x0_.size(); ++j) {
    if (x0_[j] == 0 || x0_[j] <= terms_.lower[j] || x0_[j] >= terms_.upper[j]) continue;
    moves.d[j] = -(x0_[j] > 0 ? positive_slopes_ : negative_slopes_)[j] * inverse_ridges_[j];
    moves.pieces[j] = x0_[j] > 0 || positive_slopes_[j] == negative_slopes_[j] ? Piece::kPositive
                                                                               : Piece::kNegative;
  }
  return moves;
}

bool DualNewton::Minimize(double reduction) {
  moves_ = MovesOnCentresFace();
  mismatch_ = -design_.Product(moves_.d);
  RowSpaceSystem::Accuracy accuracy{.relative = std::max(kForcing, reduction / 2)};
  for (; steps_ < kMaxDualSteps; ++steps_) {
    const double before = Norm(mismatch_);
    const double unforeseen = Step(accuracy);
    if (request_.interrupt.requested()) break;
    const double goal = reduction * Norm(v_.cwiseProduct(inverse_weights_));
    const double left = Norm(mismatch_);
    if (left <= goal) return true;
    // If the face has not changed, only rounding error can keep a step from reducing the mismatch.
    if (unforeseen == 0 && accuracy.relative == 0 && left > before / 2)
      return left < goal / reduction;
    if (!std::isfinite(left)) return false;
    accuracy = {.absolute = ridge_ * goal / 2, .relative = unforeseen == 0 ? 0 : kForcing};
  }
  return false;
}

// Takes a Newton step, and returns the size of the moves that its linear model did not foresee.
double DualNewton::Step(RowSpaceSystem::Accuracy accuracy) {
  const Subspace face =
      Where(x0_.size(), [&](Index j) { return moves_.pieces[j] != Piece::kHeld; });
  face_size_ = std::ssize(face);
  system_.Follow(design_, face, factors_, request_.interrupt);
  const auto [change, residual] = system_.Solve(ridge_ * inverse_weights_, -ridge_ * mismatch_,
                                                roots_, accuracy, request_.interrupt);
  const Vector shift_change = design_.TransposedProduct(change);

  // The dual is convex along the step, so its slope tells on which side its minimum lies.
  const double first_slope = change.dot(mismatch_);
  const double curvature = change.cwiseAbs2().dot(inverse_weights_);
  double length = 1;
  Moves next = BestMoves(slope_shifts_ + shift_change);
  double low = 0;
  double high = 1;
  // The first step only finds a start.
  for (int k = 0; steps_ > 0 && k < kMaxDualBisections; ++k) {
    const double slope = first_slope + length * curvature - shift_change.dot(next.d - moves_.d);
    if (slope <= -kDualFlatEnough * first_slope &&
        (k == 0 || slope >= kDualFlatEnough * first_slope))
      break;
    (slope < 0 ? low : high) = length;
    length = (low + high) / 2;
    next = BestMoves(slope_shifts_ + length * shift_change);
  }

  // Only the coordinates that left their piece need their columns read again.
  Vector unforeseen = Vector::Zero(x0_.size());
  for (Index j = 0; j < x0_.size(); ++j) {
    const bool free = moves_.pieces[j] != Piece::kHeld;
    if (free && next.pieces[j] == moves_.pieces[j]) continue;
    const double foreseen = free ? -length * shift_change[j] * inverse_ridges_[j] : 0;
    unforeseen[j] = next.d[j] - moves_.d[j] - foreseen;
  }
  mismatch_ = (1 - length) * mismatch_ - length / ridge_ * residual - design_.Product(unforeseen);
  v_ += length * change;
  slope_shifts_ += length * shift_change;
  moves_ = std::move(next);
  return unforeseen.lpNorm<Eigen::Infinity>();
}

ModelAnswer DualNewton::Answer() const {
  const Regularizer& g = request_.objective.regularizer();
  ModelAnswer answer{.x = g.Clamp(x0_ + moves_.d), .subspace_size = face_size_};
  for (Index j = 0; j < x0_.size(); ++j) {
    // Rounding must not leave a coordinate beside its bound.
    if (moves_.d[j] == terms_.lower[j] - x0_[j]) answer.x[j] = terms_.lower[j];
    if (moves_.d[j] == terms_.upper[j] - x0_[j]) answer.x[j] = terms_.upper[j];
  }
  const double rows = Norm(v_.cwiseProduct(inverse_weights_) - mismatch_);
  answer.predicted_decrease = request_.centre.penalty - g.Value(answer.x) -
                              request_.centre.gradient.dot(moves_.d) - rows * rows / 2;
  answer.products = steps_ + 1;
  return answer;
}

}  // namespace

std::optional<ModelAnswer> MinimizeModelInRows(const ModelRequest& request, const Design& design,
                                               const Vector& row_weights, double accuracy,
                                               RowSpaceSystem& system) {
  // The model's residual is A'W e, and the centre's is about A'v. The margin allows for an e that
  // lies along stronger directions of A than v does.
  constexpr double kMargin = 10;
  if (request.kkt == 0) return ModelAnswer{request.centre.x};
  DualNewton dual(request, design, row_weights, system);
  if (!dual.Minimize(request.Tolerance(accuracy) / request.kkt / kMargin)) return std::nullopt;
  return dual.Answer();
}

}  // namespace scnpg
