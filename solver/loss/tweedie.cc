#include <cmath>
#include <memory>

#include "solver/base/require.h"
#include "solver/loss/elementary.h"
#include "solver/loss/log_link.h"

namespace scnpg {
namespace {

// With a = 2 - p and b = p - 1, which are both positive, the loss is
// exp(a u) / a + y exp(-b u) / b.
class Tweedie final : public LogLinkLoss {
 public:
  explicit Tweedie(double power) : a_(2 - power), b_(power - 1) {}

  Traits traits() const override { return {.name = "Tweedie", .log_link = true}; }

  double Evaluate(const RowBlock& rows) const override {
    const double a = a_;
    const double b = b_;
    for (int64_t i = 0; i < rows.size; ++i) {
      rows.residual[i] = a * rows.predictor[i];
      rows.curvature[i] = -b * rows.predictor[i];
    }
    Exponentiate(rows.size, rows.residual);
    Exponentiate(rows.size, rows.curvature);
    double rising_sum = 0;
    double falling_sum = 0;
#pragma omp simd reduction(+ : rising_sum, falling_sum)
    for (int64_t i = 0; i < rows.size; ++i) {
      const double rising = rows.weights[i] * rows.residual[i];
      const double falling = rows.weights[i] * rows.response[i] * rows.curvature[i];
      rows.residual[i] = rising - falling;
      rows.curvature[i] = a * rising + b * falling;
      rising_sum += rising * TangentFactor(a * rows.predictor[i]);
      falling_sum += falling * TangentFactor(-b * rows.predictor[i]);
    }
    return rising_sum / a + falling_sum / b;
  }

  double Infimum(double response) const override { return std::pow(response, a_) / (a_ * b_); }

 private:
  double a_;
  double b_;
};

}  // namespace

absl::StatusOr<LossPtr> TweedieLoss(double variance_power) {
  constexpr Range kPowers{[](double p) { return p > 1 && p < 2; },
                          "above 1, which is the Poisson loss, and below 2, the gamma loss"};
  if (absl::Status status = Require("variance_power", variance_power, kPowers); !status.ok()) {
    return status;
  }
  return LossPtr(std::make_shared<Tweedie>(variance_power));
}

}  // namespace scnpg
