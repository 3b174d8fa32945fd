#include <algorithm>
#include <memory>

#include "solver/base/require.h"
#include "solver/penalty/shape.h"

namespace scnpg {
namespace {

class Mcp final : public Shape {
 public:
  explicit Mcp(double gamma) : gamma_(gamma) {}

  PenaltyTraits traits() const override { return {.name = "mcp"}; }

  double Value(double t, double lambda) const override {
    t = std::min(t, gamma_ * lambda);
    return t * (lambda - t / (2 * gamma_));
  }
  double Slope(double t, double lambda) const override {
    return std::max(0.0, lambda - t / gamma_);
  }
  double Curvature(double t, double lambda) const override {
    return t < gamma_ * lambda ? -1 / gamma_ : 0;
  }

  double Prox(double q, double step, double cap, double lambda) const override {
    const double knee = gamma_ * lambda;
    // With so long a step the cost is concave up to the knee.
    if (step >= gamma_) return BestOf({std::max(q, knee)}, q, step, cap, lambda);
    return std::clamp(q >= knee ? q : (q - step * lambda) / (1 - step / gamma_), 0.0, cap);
  }

 private:
  double gamma_;
};

}  // namespace

absl::StatusOr<PenaltyPtr> McpPenalty(double gamma) {
  if (absl::Status status = Require("gamma", gamma, kAboveOne); !status.ok()) return status;
  return SeparablePenalty(std::make_shared<Mcp>(gamma));
}

}  // namespace scnpg
