#ifndef SCNPG_SOLVER_SCORE_MEASURES_H_
#define SCNPG_SOLVER_SCORE_MEASURES_H_

#include <span>

#include "scnpg/solver/options.h"
#include "solver/loss/loss.h"

namespace scnpg {

// As `Score` in predict.h.
double Score(const Loss& loss, Measure measure, const Outcomes& outcomes,
             std::span<const double> predictor);

// Whether it ranks pairs of rows. It then lies between 0 and 1, higher is better, and chance has
// 0.5.
inline bool RanksPairs(Measure measure) {
  return measure == Measure::kAuc || measure == Measure::kCIndex;
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SCORE_MEASURES_H_
