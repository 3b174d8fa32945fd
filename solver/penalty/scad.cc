#include <algorithm>
#include <cmath>
#include <memory>

#include "solver/base/require.h"
#include "solver/penalty/shape.h"

namespace scnpg {
namespace {

class Scad final : public Shape {
 public:
  explicit Scad(double gamma) : gamma_(gamma) {}

  PenaltyTraits traits() const override { return {.name = "scad"}; }

  double Value(double t, double lambda) const override {
    t = std::min(t, gamma_ * lambda);
    const double bend = std::max(0.0, t - lambda);
    return lambda * t - bend * bend / (2 * (gamma_ - 1));
  }
  double Slope(double t, double lambda) const override {
    return std::clamp((gamma_ * lambda - t) / (gamma_ - 1), 0.0, lambda);
  }
  double Curvature(double t, double lambda) const override {
    return t > lambda && t < gamma_ * lambda ? -1 / (gamma_ - 1) : 0;
  }

  double Prox(double q, double step, double cap, double lambda) const override {
    const double knee = gamma_ * lambda;
    const double shrunk = std::max(0.0, q - step * lambda);
    // With so long a step the cost is concave between lambda and the knee.
    if (step >= gamma_ - 1) {
      return BestOf({std::min(shrunk, lambda), std::max(q, knee)}, q, step, cap, lambda);
    }
    if (q >= knee) return std::min(q, cap);
    if (shrunk <= lambda) return std::min(shrunk, cap);
    return std::min(((gamma_ - 1) * q - step * knee) / (gamma_ - 1 - step), cap);
  }

 private:
  double gamma_;
};

}  // namespace

absl::StatusOr<PenaltyPtr> ScadPenalty(double gamma) {
  if (!(std::isfinite(gamma) && gamma > 2)) return Violation("gamma", gamma, "finite and above 2");
  return SeparablePenalty(std::make_shared<Scad>(gamma));
}

}  // namespace scnpg
