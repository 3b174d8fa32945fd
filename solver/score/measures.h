// The measures by which predictions are scored.
#ifndef SCNPG_SOLVER_SCORE_MEASURES_H_
#define SCNPG_SOLVER_SCORE_MEASURES_H_

#include <optional>
#include <span>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/result.h"
#include "solver/loss/loss.h"

namespace scnpg {

// Works like `Score` in predict.h.
double Score(const Loss& loss, Measure measure, const Outcomes& outcomes,
             std::span<const double> predictor);

// The two measures that are reported for a loss, where it has them: the MSE or the error rate, and
// the AUC or the concordance.
std::optional<Measure> ErrorMeasure(const Loss& loss);
std::optional<Measure> RankMeasure(const Loss& loss);

// Sets the score that a measure stands for, unless the value is NaN. R^2 is of the outcomes'
// responses.
void SetScore(Measure measure, double value, const Outcomes& outcomes, Scores& scores);

// The confusion matrix as in `Scores`, and its number of cells, which is 0 if there are no classes
// or too many.
std::vector<double> Confusion(const Loss& loss, const Outcomes& outcomes,
                              std::span<const double> predictor);
int ConfusionCells(const Loss& loss, int outputs);

// Whether the measure ranks pairs of rows. It then lies between 0 and 1, higher is better, and
// chance scores 0.5.
inline bool RanksPairs(Measure measure) {
  return measure == Measure::kAuc || measure == Measure::kCIndex;
}

// Whether the measure counts rows or pairs, and so often ties. Two such scores are equal if they
// differ by no more than `kCountRounding`.
inline bool IsDiscrete(Measure measure) {
  return RanksPairs(measure) || measure == Measure::kErrorRate;
}
inline constexpr double kCountRounding = 1e-12;

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SCORE_MEASURES_H_
