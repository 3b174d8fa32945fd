#include "solver/method/class_shifts.h"

#include <utility>

#include "solver/smooth/linear_model.h"

namespace scnpg {

Vector CentreClasses(const Objective& objective, Vector x) {
  const Regularizer& g = objective.regularizer();
  const int classes = objective.layout().outputs;
  for (const Index j : g.Unpenalized()) {
    if (j % classes != 0) continue;
    const bool free = (g.terms().lower.segment(j, classes).array() == -kInfinity).all() &&
                      (g.terms().upper.segment(j, classes).array() == kInfinity).all();
    if (free) x.segment(j, classes).array() -= x.segment(j, classes).mean();
  }
  return x;
}

void CentreClasses(const Objective& objective, Point& point) {
  const LinearModel* const model = AsLinearModel(objective.smooth());
  if (model == nullptr || !model->fit().traits().output_per_class) return;
  Vector centred = CentreClasses(objective, point.x);
  model->stacked().AddProduct(centred - point.x, MutableRowsAt(point).predictor);
  point.x = std::move(centred);
}

}  // namespace scnpg
