#include <algorithm>
#include <cmath>
#include <memory>

#include "solver/base/require.h"
#include "solver/loss/elementary.h"
#include "solver/loss/log_link.h"
#include "solver/loss/theta.h"

namespace scnpg {
namespace {

// With v = u - log(theta), the loss is theta log(1 + exp(v)) + y log(1 + exp(-v)) plus a constant.
// Neither term can cancel the other.
class NegativeBinomial final : public LogLinkLoss {
 public:
  NegativeBinomial(double theta, bool estimated) : theta_(theta), estimated_(estimated) {}

  Traits traits() const override {
    return {.name = "negative binomial", .log_link = true, .counts = true};
  }

  double Evaluate(const RowBlock& rows) const override {
    const double theta = theta_;
    const double shift = std::log(theta);
    for (int64_t i = 0; i < rows.size; ++i)
      rows.curvature[i] = -std::abs(rows.predictor[i] - shift);
    Exponentiate(rows.size, rows.curvature);
    std::copy_n(rows.curvature, rows.size, rows.residual);
    TakeLogsOfOnePlus(rows.size, rows.residual);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t i = 0; i < rows.size; ++i) {
      const double v = rows.predictor[i] - shift;
      const double y = rows.response[i];
      const double weight = rows.weights[i];
      const double larger = 1 / (1 + rows.curvature[i]);
      const double smaller = rows.curvature[i] * larger;
      sum += weight * ((theta + y) * rows.residual[i] + std::max(theta * v, -y * v));
      rows.residual[i] =
          weight * (theta * (v > 0 ? larger : smaller) - y * (v > 0 ? smaller : larger));
      rows.curvature[i] = weight * (theta + y) * larger * smaller;
    }
    return sum;
  }

  // To compare values of theta, the loss must be the whole negative log-likelihood.
  double Constant(double response) const override {
    return estimated_ ? -LogRisingFactorial(theta_, response) : theta_ * std::log(theta_);
  }

  // Over all theta, the greatest likelihood is that of the Poisson limit.
  double Infimum(double y) const override {
    const double y_log_y = y > 0 ? y * std::log(y) : 0;
    return (estimated_ ? y : (y + theta_) * std::log(y + theta_)) - y_log_y;
  }

  std::optional<double> dispersion() const override {
    return estimated_ ? std::optional(theta_) : std::nullopt;
  }

  double BestDispersion(const FittedRows& rows) const override { return BestTheta(rows, theta_); }

  LossPtr WithDispersion(double theta) const override {
    return std::make_shared<NegativeBinomial>(std::clamp(theta, kLeastTheta, kMostTheta), true);
  }

 private:
  double theta_;
  bool estimated_;
};

}  // namespace

absl::StatusOr<LossPtr> NegativeBinomialLoss(std::optional<double> theta) {
  constexpr Range kThetas{[](double t) { return t >= kLeastTheta && t <= kMostTheta; },
                          "from 1e-8 to 1e8"};
  if (absl::Status status = Require("theta", theta, kThetas); !status.ok()) return status;
  return LossPtr(std::make_shared<NegativeBinomial>(theta.value_or(1), !theta));
}

}  // namespace scnpg
