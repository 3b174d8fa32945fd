#include <cmath>
#include <memory>

#include "solver/base/require.h"
#include "solver/penalty/shape.h"

namespace scnpg {
namespace {

class Lp final : public Shape {
 public:
  explicit Lp(double power) : power_(power) {}

  PenaltyTraits traits() const override {
    return {.name = "lp", .zero_always_stationary = true, .starts_from_lasso = true};
  }

  double Value(double t, double lambda) const override { return lambda * std::pow(t, power_); }
  double Slope(double t, double lambda) const override {
    return lambda > 0 ? lambda * power_ * std::pow(t, power_ - 1) : 0;
  }
  double Curvature(double t, double lambda) const override {
    return lambda > 0 ? (power_ - 1) * Slope(t, lambda) / t : 0;
  }

  // The cost's derivative is convex for t > 0, so Newton's method from q falls straight to its
  // larger root, which is the only local minimum besides 0.
  double Prox(double q, double step, double cap, double lambda) const override {
    if (!(Threshold(q, 1) > step * lambda)) return 0;
    double t = q;
    for (int k = 0; k < 100; ++k) {
      const double slope = step * Slope(t, lambda);
      const double next = t - (t - q + slope) / (1 + (power_ - 1) * slope / t);
      if (!(next < t && next > 0)) break;
      t = next;
    }
    return BestOf({t}, q, step, cap, lambda);
  }

  // The maximum over t of (slope t - curvature t^2 / 2) / t^power.
  double Threshold(double slope, double curvature) const override {
    const double t = 2 * (1 - power_) * slope / ((2 - power_) * curvature);
    return std::pow(t, 1 - power_) * slope / (2 - power_);
  }

  double LassoRatio(double ratio) const override { return std::pow(ratio, 1 / (2 - power_)) / 2; }

 private:
  double power_;
};

}  // namespace

absl::StatusOr<PenaltyPtr> LpPenalty(double power) {
  if (absl::Status status = Require("power", power, kOpenUnit); !status.ok()) return status;
  return SeparablePenalty(std::make_shared<Lp>(power));
}

}  // namespace scnpg
