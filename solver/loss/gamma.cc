#include <cmath>
#include <memory>

#include "solver/loss/elementary.h"
#include "solver/loss/log_link.h"

namespace scnpg {
namespace {

class Gamma final : public LogLinkLoss {
 public:
  Traits traits() const override { return {.name = "gamma", .log_link = true}; }

  double Evaluate(const RowBlock& rows) const override {
    for (int64_t i = 0; i < rows.size; ++i) rows.curvature[i] = -rows.predictor[i];
    Exponentiate(rows.size, rows.curvature);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t i = 0; i < rows.size; ++i) {
      const double u = rows.predictor[i];
      const double weight = rows.weights[i];
      const double ratio = weight * rows.response[i] * rows.curvature[i];
      rows.residual[i] = weight - ratio;
      rows.curvature[i] = ratio;
      sum += ratio * TangentFactor(-u) + weight * u;
    }
    return sum;
  }

  double Infimum(double response) const override { return 1 + std::log(response); }

 private:
  bool AllowsZero() const override { return false; }
};

}  // namespace

LossPtr GammaLoss() { return std::make_shared<Gamma>(); }

}  // namespace scnpg
