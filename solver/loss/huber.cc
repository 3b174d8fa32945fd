#include <algorithm>
#include <memory>

#include "solver/base/require.h"
#include "solver/loss/loss.h"

namespace scnpg {
namespace {

class Huber final : public Loss {
 public:
  explicit Huber(double delta) : delta_(delta) {}

  Traits traits() const override { return {.name = "huber", .max_curvature = 1}; }

  double Evaluate(const RowBlock& rows) const override {
    const double delta = delta_;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t i = 0; i < rows.size; ++i) {
      const double error = rows.predictor[i] - rows.response[i];
      const double slope = std::min(std::max(error, -delta), delta);
      const double weight = rows.weights[i];
      rows.residual[i] = weight * slope;
      rows.curvature[i] = slope == error ? weight : 0;
      sum += weight * slope * (error - slope / 2);
    }
    return sum;
  }

 private:
  double delta_;
};

}  // namespace

absl::StatusOr<LossPtr> HuberLoss(double delta) {
  if (absl::Status status = Require("delta", delta, kPositive); !status.ok()) return status;
  return LossPtr(std::make_shared<Huber>(delta));
}

}  // namespace scnpg
