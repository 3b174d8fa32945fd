// Bareilles, Iutzeler and Malick's truncated Newton step on the whole support.

#include <algorithm>
#include <cmath>
#include <memory>

#include "solver/algebra/conjugate_gradient.h"
#include "solver/method/hessian.h"
#include "solver/method/paper/alternation.h"
#include "solver/method/paper/line_search.h"

namespace scnpg {
namespace {

constexpr double kArmijo = 1e-4;
constexpr double kForcingExponent = 0.5;
constexpr int kMaxConjugateGradientSteps = 100;

class ManAccStep final : public Refinement {
 public:
  ManAccStep(const Objective& objective, const PaperSettings& settings, const Interrupt& interrupt)
      : objective_(&objective), eta_(settings.eta), interrupt_(&interrupt) {}

  StepReport Apply(const RecentMoves& /*moves*/, Point& point) override {
    const Subspace support = objective_->regularizer().Face(point.x);
    if (support.empty()) return {};

    const Vector gradient = SubspaceGradient(*objective_, point, support);
    const double norm = gradient.norm();
    const double tolerance = std::min(0.5, std::pow(norm, kForcingExponent)) * norm;
    Vector direction =
        ConjugateGradient(HessianOperator(*objective_, point, support, eta_), gradient,
                          {tolerance, kMaxConjugateGradientSteps, interrupt_})
            .step;
    if (direction.isZero(0)) direction = -gradient;

    const double slope = gradient.dot(direction);
    const auto armijo = [=](double length) { return -kArmijo * length * slope; };
    const double length = search_.Apply(*objective_, support, direction, 0.5, armijo, point).length;
    return {.subspace_size = std::ssize(support), .step_length = length};
  }

 private:
  const Objective* objective_;
  double eta_;
  const Interrupt* interrupt_;
  LineSearch search_;
};

}  // namespace

std::unique_ptr<Refinement> MakeManAccStep(const Objective& objective,
                                           const PaperSettings& settings,
                                           const Interrupt& interrupt) {
  return std::make_unique<ManAccStep>(objective, settings, interrupt);
}

}  // namespace scnpg
