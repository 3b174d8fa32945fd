#ifndef SCNPG_SOLVER_SELECTION_NULL_MODEL_H_
#define SCNPG_SOLVER_SELECTION_NULL_MODEL_H_

#include "solver/base/interrupt.h"
#include "solver/method/auto/auto_settings.h"
#include "solver/method/descent.h"
#include "solver/method/objective.h"

namespace scnpg {

// The best point without penalized features, and the scales of lambda that it sets.
struct NullModel {
  // The point lacks its gradient if a user's h is infinite there.
  Point point;
  // Fitting the null model can itself be unbounded, or be interrupted.
  DescentSummary summary;
  // Both are 0 if the null model fits perfectly.
  double lambda_max = 0;
  double lambda_ref = 0;
  // For `ResidualNorm`: the size of the smallest column whose slope could be lambda_max. A
  // tolerance of t lambda_max on such a column is one of t on its correlation with the null model's
  // residuals.
  double unit = 1;
};

NullModel FitNullModel(const Objective& objective, const Interrupt& interrupt,
                       const AutoSettings& settings = {});

// Takes the scales from the gradient at a point, which need not be the null model's own.
void SetScales(const Objective& objective, const Point& point, NullModel& null);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_NULL_MODEL_H_
