#include <cmath>
#include <limits>
#include <memory>

#include "solver/penalty/shape.h"

namespace scnpg {
namespace {

class L0 final : public Shape {
 public:
  PenaltyTraits traits() const override {
    return {.name = "l0",
            .zero_always_stationary = true,
            .starts_from_lasso = true,
            .has_hessian_bound = true,
            .is_cardinality = true};
  }

  double Value(double t, double lambda) const override { return t > 0 ? lambda : 0; }
  double Slope(double t, double lambda) const override {
    return t == 0 && lambda > 0 ? std::numeric_limits<double>::infinity() : 0;
  }
  double Curvature(double /*t*/, double /*lambda*/) const override { return 0; }

  double Prox(double q, double step, double cap, double lambda) const override {
    return BestOf({q}, q, step, cap, lambda);
  }

  double Threshold(double slope, double curvature) const override {
    return slope / curvature * slope / 2;
  }

  double LassoRatio(double ratio) const override { return std::sqrt(ratio) / 2; }
};

}  // namespace

PenaltyPtr L0Penalty() { return SeparablePenalty(std::make_shared<L0>()); }

}  // namespace scnpg
