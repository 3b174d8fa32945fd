#include "solver/method/auto/safeguard.h"

#include <utility>

#include "solver/method/proximal_step.h"

namespace scnpg {
namespace {

class Safeguard final : public Minimizer {
 public:
  Safeguard(const Objective& objective, std::unique_ptr<Minimizer> method)
      : objective_(&objective), method_(std::move(method)) {}

  Traits traits() const override { return method_->traits(); }

  void Begin(Point& start) override {
    iterations_ = 0;
    method_->Begin(start);
  }

  StepReport Iterate(Point& point, double target) override {
    if (++iterations_ % kSafeguardInterval != 0) return method_->Iterate(point, target);
    const Vector before = point.x;
    Point alternative = point;
    if (alternative.screened_below > 0) objective_->Differentiate(alternative);
    step_.Apply(*objective_, alternative);

    const StepReport report = method_->Iterate(point, target);
    if (!(alternative.objective() < point.objective() - objective_->ObjectiveNoise(point)))
      return report;
    objective_->Differentiate(alternative);
    point = std::move(alternative);
    return {.relative_step = RelativeStep(before, point.x)};
  }

  std::unique_ptr<SymmetricOperator> ApproximateHessian(const Subspace& face) override {
    return method_->ApproximateHessian(face);
  }

 private:
  const Objective* objective_;
  std::unique_ptr<Minimizer> method_;
  ProximalStep step_;
  int64_t iterations_ = 0;
};

}  // namespace

std::unique_ptr<Minimizer> Safeguarded(const Objective& objective,
                                       std::unique_ptr<Minimizer> method) {
  return std::make_unique<Safeguard>(objective, std::move(method));
}

}  // namespace scnpg
