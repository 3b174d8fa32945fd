#include <cmath>
#include <memory>

#include "solver/base/require.h"
#include "solver/penalty/shape.h"

namespace scnpg {
namespace {

class LogSum final : public Shape {
 public:
  explicit LogSum(double epsilon) : epsilon_(epsilon) {}

  PenaltyTraits traits() const override { return {.name = "log-sum"}; }

  double Value(double t, double lambda) const override { return lambda * std::log1p(t / epsilon_); }
  double Slope(double t, double lambda) const override { return lambda / (epsilon_ + t); }
  double Curvature(double t, double lambda) const override {
    return -Slope(t, lambda) / (epsilon_ + t);
  }

  // The local minimum is the larger root of t^2 - (q - epsilon) t + step lambda - q epsilon.
  double Prox(double q, double step, double cap, double lambda) const override {
    const double discriminant = (q + epsilon_) * (q + epsilon_) - 4 * step * lambda;
    if (discriminant <= 0) return 0;
    const double root = std::sqrt(discriminant);
    const double t = q > epsilon_ ? (q - epsilon_ + root) / 2
                                  : 2 * (q * epsilon_ - step * lambda) / (epsilon_ - q + root);
    return t > 0 ? BestOf({t}, q, step, cap, lambda) : 0;
  }

  double Threshold(double slope, double /*curvature*/) const override { return slope * epsilon_; }

 private:
  double epsilon_;
};

}  // namespace

absl::StatusOr<PenaltyPtr> LogSumPenalty(double epsilon) {
  if (absl::Status status = Require("epsilon", epsilon, kPositive); !status.ok()) return status;
  return SeparablePenalty(std::make_shared<LogSum>(epsilon));
}

}  // namespace scnpg
