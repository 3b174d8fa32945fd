#include "solver/method/tuned/hessian_cache.h"

#include <algorithm>
#include <cmath>

namespace scnpg {
namespace {

// With its factor, a Gram matrix of this size takes about 150 MB.
constexpr Index kLargestFormed = 3000;

// A step makes two passes over the working set, and evaluates the loss.
double StepCycles(const Design& design) {
  return 2 * design.pass_cycles() + 12 * static_cast<double>(design.rows());
}

}  // namespace

LocalHessian& HessianCache::At(const Objective& objective, const Point& point) {
  const Design& design = objective.design();
  quadratic_ = objective.loss().traits().quadratic;
  ChooseWeights(objective, point);
  exact_ = quadratic_;
  if (!WorthForming(design)) {
    fresh_ = true;
    return implicit_.emplace(design, weights_);
  }
  implicit_.reset();
  if (WorthKeeping(design)) {
    gram_.Extend(design, PrecisionFor(design));
    fresh_ = quadratic_;
  } else {
    gram_.Build(design, weights_, PrecisionFor(design));
    fresh_ = true;
    distrusted_ = false;
    steps_since_build_ = 0;
  }
  return gram_;
}

void HessianCache::Learn(const Outcome& outcome) {
  usual_products_ = (usual_products_ + outcome.products) / 2;
  ++steps_since_build_;
  if (outcome.length == 1) {
    radius_ = std::min(10 * radius_, 1e300);
  } else if (!quadratic_) {
    distrusted_ = true;
    if (outcome.length > 0 && fresh_) radius_ = std::min(radius_, 10 * outcome.reach);
  }
  if (formed() == nullptr || outcome.length == 0) return;

  if (!needs_double_ && outcome.contraction > 0.5 && gram_.RoundingShare(outcome.step) > 0.1) {
    needs_double_ = distrusted_ = true;
  }
  if (!quadratic_) gram_.Correct(outcome.step, outcome.gradient_change);
}

// Forming costs much at once, and then makes the products of several models cheap.
bool HessianCache::WorthForming(const Design& design) const {
  if (design.size() > kLargestFormed) return false;
  constexpr double kModelsPerGram = 4;
  const auto size = static_cast<double>(design.size());
  const double products = kModelsPerGram * usual_products_;
  const Index kept = implicit_ && !quadratic_ ? 0 : gram_.size();
  const double factoring = (std::pow(size, 3) - std::pow(static_cast<double>(kept), 3)) / 40;
  const double formed =
      GramCycles(design, kept, PrecisionFor(design)) + factoring + products * size * size / 3;
  return formed < products * 2 * design.pass_cycles();
}

// A stale matrix slows convergence by about its drift. It is replaced once the steps taken with it
// have cost what a new one does.
bool HessianCache::WorthKeeping(const Design& design) const {
  if (gram_.size() == 0 || distrusted_) return false;
  if (quadratic_) return true;
  const double drift = (weights_ - gram_.weights()).lpNorm<1>() / weights_.sum();
  const Precision precision = PrecisionFor(design);
  const auto size = static_cast<double>(design.size());
  double extra_cycles = GramCycles(design, 0, precision) + size * size * size / 40;
  if (gram_.size() < design.size()) extra_cycles -= GramCycles(design, gram_.size(), precision);
  return drift * (steps_since_build_ + 1) * StepCycles(design) < 0.1 * extra_cycles;
}

// A row whose loss is straight where it stands has a slope but no curvature, and would send a
// Newton step to infinity. Its weight is raised as if it had a trust region of its own.
void HessianCache::ChooseWeights(const Objective& objective, const Point& point) {
  if (quadratic_) {
    if (weights_.size() == 0) weights_ = point.curvature;
    return;
  }
  if (radius_ == 0) radius_ = 100 * objective.rows().response.lpNorm<Eigen::Infinity>();
  weights_ = point.curvature.cwiseMax(point.residual.cwiseAbs() * (1 / std::max(radius_, 1e-300)));
}

// Gradients stay in double precision, so an error in Q costs steps but not accuracy.
Precision HessianCache::PrecisionFor(const Design& design) const {
  constexpr double kNegligibleCycles = 2e5;
  const bool cheap = GramCycles(design, 0, Precision::kDouble) < kNegligibleCycles;
  return needs_double_ || cheap ? Precision::kDouble : Precision::kSingle;
}

}  // namespace scnpg
