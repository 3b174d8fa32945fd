#ifndef SCNPG_SOLVER_SCORE_MEASURES_H_
#define SCNPG_SOLVER_SCORE_MEASURES_H_

#include <optional>
#include <span>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/result.h"
#include "solver/loss/loss.h"

namespace scnpg {

// As `Score` in predict.h.
double Score(const Loss& loss, Measure measure, const Outcomes& outcomes,
             std::span<const double> predictor);

// The two measures that are reported for a loss, where it has them: the MSE or the error rate, and
// the AUC or the concordance.
std::optional<Measure> ErrorMeasure(const Loss& loss);
std::optional<Measure> RankMeasure(const Loss& loss);

// Sets the score that a measure stands for, unless the value is NaN. R^2 is of the outcomes'
// responses.
void SetScore(Measure measure, double value, const Outcomes& outcomes, Scores& scores);

// As in `Scores`, and how many cells it has. That is 0 for too many classes, or none.
std::vector<double> Confusion(const Loss& loss, const Outcomes& outcomes,
                              std::span<const double> predictor);
int ConfusionCells(const Loss& loss, int outputs);

// Whether it ranks pairs of rows. It then lies between 0 and 1, higher is better, and chance has
// 0.5.
inline bool RanksPairs(Measure measure) {
  return measure == Measure::kAuc || measure == Measure::kCIndex;
}

// Whether it counts rows or pairs, and so often ties. Two such scores are equal if they differ by
// no more than this rounding error.
inline bool IsDiscrete(Measure measure) {
  return RanksPairs(measure) || measure == Measure::kErrorRate;
}
inline constexpr double kCountRounding = 1e-12;

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SCORE_MEASURES_H_
