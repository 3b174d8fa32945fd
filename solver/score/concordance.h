#ifndef SCNPG_SOLVER_SCORE_CONCORDANCE_H_
#define SCNPG_SOLVER_SCORE_CONCORDANCE_H_

#include <span>

#include "solver/loss/loss.h"

namespace scnpg {

// Harrell's concordance: the chance that an event has a higher predictor than a row that is at risk
// with it and outlives it. A pair has the product of its weights, and equal predictors count half.
// NaN if there is no such pair.
double Concordance(const Outcomes& outcomes, std::span<const double> predictor);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SCORE_CONCORDANCE_H_
