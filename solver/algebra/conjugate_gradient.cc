#include "solver/algebra/conjugate_gradient.h"

#include <utility>

namespace scnpg {

NewtonDirection ConjugateGradient(const SymmetricOperator& hessian, const Vector& gradient,
                                  const KrylovLimits& limits) {
  Vector step = Vector::Zero(gradient.size());
  Vector residual = -gradient;
  Vector direction = step;
  double alignment = 1;
  int products = 0;
  while (products < limits.max_steps && !limits.interrupt->requested()) {
    const Vector preconditioned = hessian.Precondition(residual);
    const double previous = std::exchange(alignment, residual.dot(preconditioned));
    if (!(alignment > 0)) break;
    direction = preconditioned + (alignment / previous) * direction;

    const Vector image = hessian.Apply(direction);
    ++products;
    const double curvature = direction.dot(image);
    if (!(curvature > 0)) return {std::move(step), true, std::move(residual), products};
    step += (alignment / curvature) * direction;
    residual -= (alignment / curvature) * image;
    if (limits.Norm(residual) <= limits.tolerance) break;
  }
  return {std::move(step), false, std::move(residual), products};
}

}  // namespace scnpg
