#include "solver/method/auto/auto_method.h"

#include <utility>

#include "solver/method/auto/product_hessian.h"
#include "solver/method/auto/proximal_newton.h"
#include "solver/method/auto/quadratic_hessian.h"
#include "solver/method/auto/working_set_method.h"

namespace scnpg {
namespace {

// One step on all coordinates in each iteration. A working set would save nothing where the
// gradient costs as much on a few coordinates as on all.
class WholeSpaceMethod final : public Minimizer {
 public:
  WholeSpaceMethod(const Objective& objective, std::unique_ptr<HessianSource> hessians,
                   ResidualNorm& norm, const Interrupt& interrupt)
      : objective_(&objective),
        weights_(norm.Weights(AllCoordinates(objective.size()))),
        hessians_(std::move(hessians)),
        newton_(*hessians_, interrupt) {}

  // Proximal-gradient steps can take long to identify a support, and gain little meanwhile.
  Traits traits() const override { return {.second_order = true, .patience = 100}; }

  void Begin(Point& /*start*/) override {}

  StepReport Iterate(Point& point, double target) override {
    const Vector before = point.x;
    StepReport report = newton_.Descend(*objective_, weights_, target / 2, 1, point);
    report.relative_step = RelativeStep(before, point.x);
    return report;
  }

 private:
  const Objective* objective_;
  Vector weights_;
  std::unique_ptr<HessianSource> hessians_;
  ProximalNewton newton_;
};

}  // namespace

std::unique_ptr<Minimizer> MakeAutoMethod(const Objective& objective, ResidualNorm& norm,
                                          const Interrupt& interrupt) {
  const LinearModel* const model = AsRowwiseModel(objective.smooth());
  if (model != nullptr && objective.regularizer().coordinatewise()) {
    return MakeWorkingSetMethod(objective, *model, norm, interrupt);
  }
  const auto* const quadratic = dynamic_cast<const Quadratic*>(&objective.smooth());
  return std::make_unique<WholeSpaceMethod>(
      objective, quadratic != nullptr ? MakeQuadraticHessians(*quadratic) : MakeProductHessians(),
      norm, interrupt);
}

}  // namespace scnpg
