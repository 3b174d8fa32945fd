#include "solver/method/auto/auto_method.h"

#include <utility>

#include "solver/method/auto/normal_equations_method.h"
#include "solver/method/auto/proximal_newton.h"
#include "solver/method/auto/ridge_method.h"
#include "solver/method/auto/safeguard.h"
#include "solver/method/auto/systems/product_hessian.h"
#include "solver/method/auto/systems/quadratic_hessian.h"
#include "solver/method/auto/working_set_method.h"

namespace scnpg {
namespace {

// Takes one step on all coordinates in each iteration. A working set would save nothing where the
// gradient costs as much on a few coordinates as on all.
class WholeSpaceMethod final : public Minimizer {
 public:
  WholeSpaceMethod(const Objective& objective, std::unique_ptr<ModelSolver> models,
                   ResidualNorm& norm, const Interrupt& interrupt)
      : objective_(&objective),
        weights_(norm.Weights(AllCoordinates(objective.size()))),
        models_(std::move(models)),
        newton_(*models_, interrupt) {}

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
  std::unique_ptr<ModelSolver> models_;
  ProximalNewton newton_;
};

std::unique_ptr<Minimizer> MethodFor(const Objective& objective, ResidualNorm& norm,
                                     const Interrupt& interrupt, const AutoSettings& settings) {
  const SmoothPart& h = objective.smooth();
  if (objective.regularizer().shaped()) {
    if (const LinearModel* const model = AsLinearModel(h)) {
      if (SuitsRidgeMethod(objective, *model, settings)) {
        return MakeRidgeMethod(objective, *model, norm, settings, interrupt);
      }
      return MakeWorkingSetMethod(objective, *model, norm, settings, interrupt);
    }
    if (const auto* const equations = dynamic_cast<const NormalEquations*>(&h)) {
      return MakeNormalEquationsMethod(objective, *equations, norm, interrupt);
    }
  }
  const auto* const quadratic = dynamic_cast<const Quadratic*>(&h);
  return std::make_unique<WholeSpaceMethod>(
      objective,
      quadratic != nullptr ? MakeQuadraticModels(*quadratic, settings.largest_matrix)
                           : MakeProductModels(),
      norm, interrupt);
}

}  // namespace

std::unique_ptr<Minimizer> MakeAutoMethod(const Objective& objective, ResidualNorm& norm,
                                          const Interrupt& interrupt,
                                          const AutoSettings& settings) {
  return Safeguarded(objective, MethodFor(objective, norm, interrupt, settings));
}

}  // namespace scnpg
