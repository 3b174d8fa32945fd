#include <algorithm>
#include <cmath>
#include <memory>

#include "solver/base/require.h"
#include "solver/loss/row_loss.h"

namespace scnpg {
namespace {

// The part of the loss that comes from a response lying beyond this many deltas from 0 is moved
// into `Constant`. What remains costs a sum at most six of its sixteen digits, and ordinary
// responses have no constant at all.
constexpr double kFarDeltas = 1e6;

class Huber final : public RowLoss {
 public:
  explicit Huber(double delta) : delta_(delta) {}

  Traits traits() const override {
    return {
        .name = "huber", .several_responses = true, .straight_beyond = delta_, .max_curvature = 1};
  }

  double Evaluate(const RowBlock& rows) const override {
    const double delta = delta_;
    const double far = kFarDeltas * delta;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t i = 0; i < rows.size; ++i) {
      const double error = rows.predictor[i] - rows.response[i];
      const double slope = std::min(std::max(error, -delta), delta);
      const double weight = rows.weights[i];
      rows.residual[i] = weight * slope;
      rows.curvature[i] = slope == error ? weight : 0;
      // The last term is exactly 0 for an outlier that the predictor has not come near.
      const double near = std::min(std::max(rows.response[i], -far), far);
      const double beyond = rows.response[i] - near;
      sum += weight * (slope * (rows.predictor[i] - near - slope / 2) -
                       (slope * beyond + delta * std::abs(beyond)));
    }
    return sum;
  }

  double Constant(double response) const override {
    return delta_ * std::max(std::abs(response) - kFarDeltas * delta_, 0.0);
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
