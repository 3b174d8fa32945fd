#include "solver/method/auto/hessian_cache.h"

#include <algorithm>
#include <cmath>

#include "solver/smooth/linear_model.h"

namespace scnpg {
namespace {

// About how many models a formed matrix serves. That of a quadratic loss never goes stale.
constexpr double kReuses = 3;
constexpr double kQuadraticReuses = 8;
// The share of a new matrix's cost that may be lost to a stale one.
constexpr double kTolerableWaste = 0.4;
// A step changes the residual by less than this share if the model has 20 times the true curvature,
// which is more than `GramHessian::Correct` mends.
constexpr double kStuckChange = 0.05;

// A step makes two passes over the working set, and evaluates the loss.
double StepCycles(const Design& design) {
  return 2 * design.pass_cycles() + 20 * static_cast<double>(design.rows());
}

double FactoringCycles(Index size) { return std::pow(static_cast<double>(size), 3) / 30; }

}  // namespace

HessianSource::Choice HessianCache::At(const Objective& objective, const Point& point) {
  const LinearModel& model = *AsRowwiseModel(objective.smooth());
  const Design& design = model.design();
  weights_.Choose(*model.row_losses(), RowsAt(point));
  quadratic_ = model.row_losses()->loss().traits().quadratic;
  ridged_ = objective.regularizer().HasRidge();
  if (!WorthForming(design)) {
    double budget = kInfinity;
    if (design.size() <= kLargestFormedHessian) {
      budget = 4 + FormingCycles(design, 0, ThinningFor(design)) / (2 * design.pass_cycles());
    }
    fresh_ = true;
    return {implicit_.emplace(design, weights_.values()), fresh_, quadratic_, budget};
  }
  implicit_.reset();
  implicit_cycles_ = 0;
  if (WorthKeeping(design)) {
    gram_.Extend(design, PrecisionFor(design));
    fresh_ = quadratic_;
  } else {
    gram_.Build(design, weights_.values(), ThinningFor(design), PrecisionFor(design));
    fresh_ = true;
    distrusted_ = false;
    steps_since_build_ = 0;
  }
  return {gram_, fresh_, quadratic_};
}

void HessianCache::Learn(const Objective& objective, const Point& from, const Point& to,
                         const StepFeedback& feedback) {
  if (feedback.length > 0) {
    weights_.Learn(RowsAt(from), feedback.length, RowsAt(to));
  } else {
    weights_.LearnOfFailure(RowsAt(from), RowsAt(to));
  }
  const Design& design = AsRowwiseModel(objective.smooth())->design();
  ++steps_since_build_;
  if (implicit_) {
    implicit_products_ = feedback.products;
    implicit_cycles_ += feedback.products * 2 * design.pass_cycles();
  }
  if (feedback.length < 1 && !quadratic_) distrusted_ = feedback.length < 0.5;
  if (formed() == nullptr) return;

  const bool slow = feedback.contraction > 0.5;
  if (slow && gram_.thinning() > 1) rows_per_column_ *= 2;
  if (feedback.length == 0) return;
  // The drift of the weights does not show a direction that only a few rows curve, and that has
  // lost its curvature as they saturated or went into a straight tail.
  const bool stuck =
      weights_.curved_rows() ? slow : std::abs(feedback.contraction - 1) < kStuckChange;
  if (stuck && !fresh_) distrusted_ = true;
  const Vector step = to.x - from.x;
  if (slow && !needs_double_ && gram_.RoundingShare(step) > 0.1) {
    needs_double_ = distrusted_ = true;
  }
  if (!quadratic_) gram_.Correct(step, to.gradient - from.gradient);
}

// Forming costs much at once, and then makes the products of many models cheap. How many those
// need is not known, so it is judged by the last one, and by what has been spent without a matrix.
bool HessianCache::WorthForming(const Design& design) const {
  if (design.size() > kLargestFormedHessian) return false;
  const double products = (quadratic_ ? kQuadraticReuses : kReuses) * implicit_products_;
  const Index kept = implicit_ && !quadratic_ ? 0 : gram_.size();
  const auto size = static_cast<double>(design.size());
  const double formed =
      FormingCycles(design, kept, ThinningFor(design)) + products * size * size / 3;
  return formed < products * 2 * design.pass_cycles() + implicit_cycles_;
}

// A stale matrix slows convergence by about its drift. It is replaced once the steps taken with it
// have lost a good part of what a new one costs.
bool HessianCache::WorthKeeping(const Design& design) const {
  if (gram_.size() == 0 || distrusted_) return false;
  if (quadratic_) return true;
  const Index thinning = ThinningFor(design);
  if (gram_.thinning() >= 2 * thinning) return false;
  if (FewCurvedRows(design)) return false;
  const Vector& weights = weights_.values();
  const double drift = (weights - gram_.weights()).lpNorm<1>() / weights.sum();
  const double extra_cycles =
      FormingCycles(design, 0, thinning) - FormingCycles(design, gram_.size(), gram_.thinning());
  return drift * (steps_since_build_ + 1) * StepCycles(design) < kTolerableWaste * extra_cycles;
}

double HessianCache::FormingCycles(const Design& design, Index kept, Index thinning) const {
  if (kept == design.size()) return 0;
  return GramCycles(design, kept, PrecisionFor(design)) / static_cast<double>(thinning) +
         FactoringCycles(design.size()) - FactoringCycles(kept);
}

// Some directions then owe their curvature to one row, or to the tiny weights of the straight ones.
// Neither a stale matrix nor one in single precision has that right.
bool HessianCache::FewCurvedRows(const Design& design) const {
  const std::optional<Index> curved = weights_.curved_rows();
  return !ridged_ && curved && *curved < 2 * design.size();
}

// Gradients stay in double precision, so an error in Q costs steps but not accuracy.
Precision HessianCache::PrecisionFor(const Design& design) const {
  constexpr double kNegligibleCycles = 2e5;
  const bool cheap = GramCycles(design, 0, Precision::kDouble) < kNegligibleCycles;
  return needs_double_ || cheap || FewCurvedRows(design) ? Precision::kDouble : Precision::kSingle;
}

// A Hessian that will go stale anyway need not be exact, and for tall dense data a sample of the
// rows gives nearly the same steps.
Index HessianCache::ThinningFor(const Design& design) const {
  if (quadratic_ || needs_double_ || design.dense_entries() == 0) return 1;
  const double wanted = rows_per_column_ * static_cast<double>(design.size() + 50);
  return static_cast<Index>(
      std::max(1.0, static_cast<double>(weights_.curved_rows().value_or(design.rows())) / wanted));
}

}  // namespace scnpg
