#include <memory>

#include "solver/loss/row_loss.h"

namespace scnpg {
namespace {

class Squared final : public RowLoss {
 public:
  Traits traits() const override {
    return {.name = "squared",
            .several_responses = true,
            .quadratic = true,
            .max_curvature = 1,
            .max_third_derivative = 0};
  }

  double Evaluate(const RowBlock& rows) const override {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t i = 0; i < rows.size; ++i) {
      const double error = rows.predictor[i] - rows.response[i];
      const double weight = rows.weights[i];
      rows.residual[i] = weight * error;
      rows.curvature[i] = weight;
      sum += weight * error * error;
    }
    return sum / 2;
  }
};

}  // namespace

LossPtr SquaredLoss() { return std::make_shared<Squared>(); }

}  // namespace scnpg
