#include "solver/method/paper/alternation.h"

#include <cmath>
#include <utility>

#include "solver/method/proximal_step.h"

namespace scnpg {
namespace {

class Alternation final : public Minimizer {
 public:
  Alternation(const Objective& objective, const PaperSettings& settings,
              std::unique_ptr<Refinement> refinement, bool second_order)
      : objective_(&objective),
        proximal_step_(settings.step),
        refinement_(std::move(refinement)),
        second_order_(second_order) {}

  Traits traits() const override { return {.second_order = second_order_, .patience = 500}; }

  void Begin(Point& /*start*/) override {
    last_x_.resize(0);
    last_refinement_ = 0;
    if (refinement_) refinement_->Begin();
  }

  StepReport Iterate(Point& point, double /*target*/) override {
    const double ceiling = point.objective() + objective_->ObjectiveNoise(point);
    const double proximal_move = proximal_step_.Apply(*objective_, point);
    const bool overshot = proximal_step_.fixed() && !(point.objective() <= ceiling);
    const double relative_step = last_x_.size() > 0 ? RelativeStep(last_x_, point.x) : kInfinity;
    last_x_ = point.x;

    StepReport report;
    if (refinement_ && std::isfinite(point.objective())) {
      report =
          refinement_->Apply({proximal_move, last_refinement_, proximal_step_.length()}, point);
      last_refinement_ = (point.x - last_x_).norm();
    }
    objective_->Differentiate(point);
    report.relative_step = relative_step;
    report.overshot = overshot;
    return report;
  }

 private:
  const Objective* objective_;
  ProximalStep proximal_step_;
  // Null for plain proximal gradient.
  std::unique_ptr<Refinement> refinement_;
  bool second_order_;
  Vector last_x_;
  double last_refinement_ = 0;
};

}  // namespace

Vector SubspaceGradient(const Objective& objective, const Point& point, const Subspace& subspace) {
  return objective.smooth().GradientOn(point, subspace) +
         objective.regularizer().Gradient(point.x, subspace);
}

std::unique_ptr<Minimizer> MakePaperMethod(Method method, const Objective& objective,
                                           const PaperSettings& settings,
                                           const Interrupt& interrupt) {
  const bool cubic = method == Method::kScnPg || method == Method::kAscnPg;
  std::unique_ptr<Refinement> refinement;
  if (cubic) {
    refinement = MakeCubicNewtonStep(objective, settings, method == Method::kAscnPg, interrupt);
  } else if (method == Method::kManAcc) {
    refinement = MakeManAccStep(objective, settings, interrupt);
  }
  return std::make_unique<Alternation>(objective, settings, std::move(refinement), cubic);
}

}  // namespace scnpg
