#include <algorithm>
#include <memory>

#include "solver/base/require.h"
#include "solver/penalty/shape.h"

namespace scnpg {
namespace {

class ElasticNet final : public Shape {
 public:
  explicit ElasticNet(double l1_ratio) : l1_ratio_(l1_ratio) {}

  PenaltyTraits traits() const override {
    return {
        .name = l1_ratio_ == 1 ? "l1" : "elastic-net", .convex = true, .has_hessian_bound = true};
  }

  double Value(double t, double lambda) const override {
    return lambda * t * (l1_ratio_ + (1 - l1_ratio_) * t / 2);
  }
  double Slope(double t, double lambda) const override {
    return lambda * (l1_ratio_ + (1 - l1_ratio_) * t);
  }
  double Curvature(double /*t*/, double lambda) const override { return lambda * (1 - l1_ratio_); }

  Vector Values(const Vector& t, double lambda) const override {
    return lambda * t.array() * (l1_ratio_ + (1 - l1_ratio_) / 2 * t.array());
  }
  Vector Slopes(const Vector& t, double lambda) const override {
    return lambda * (l1_ratio_ + (1 - l1_ratio_) * t.array());
  }

  double Prox(double q, double step, double cap, double lambda) const override {
    const double excess = q - step * lambda * l1_ratio_;
    return excess > 0 ? std::min(excess / (1 + step * lambda * (1 - l1_ratio_)), cap) : 0;
  }

  // No lambda holds a ridge coefficient at 0, so the l1 ratio counts as at least 0.001 here, as in
  // glmnet.
  double Threshold(double slope, double /*curvature*/) const override {
    return slope / std::max(l1_ratio_, 1e-3);
  }

 private:
  double l1_ratio_;
};

}  // namespace

absl::StatusOr<PenaltyPtr> ElasticNetPenalty(double l1_ratio) {
  if (absl::Status status = Require("l1_ratio", l1_ratio, kClosedUnit); !status.ok()) return status;
  return SeparablePenalty(std::make_shared<ElasticNet>(l1_ratio));
}

PenaltyPtr L1Penalty() { return SeparablePenalty(std::make_shared<ElasticNet>(1)); }

const Shape& AbsoluteValue() {
  static const Shape* const kShape = new ElasticNet(1);
  return *kShape;
}

}  // namespace scnpg
