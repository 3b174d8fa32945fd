#include "solver/selection/held_out_score.h"

#include <cmath>
#include <vector>

#include "solver/base/types.h"
#include "solver/predict.h"
#include "solver/score/measures.h"
#include "solver/selection/curve.h"

namespace scnpg {
namespace {

// The mean that a cross-validation by this measure would give. A fold on which it is not defined
// takes no part.
double MeanOf(Measure measure, std::vector<double> FoldScores::* list,
              std::span<const FoldScores> folds, int repeats) {
  std::vector<FoldScores> others(folds.begin(), folds.end());
  for (FoldScores& fold : others) {
    fold.weight = fold.row_weight;
    fold.scores = fold.*list;
    const bool pooled = measure == Measure::kAuc && !fold.predictors.empty();
    if (fold.scores.empty() || (std::isnan(fold.scores[0]) && !pooled)) fold.deviances.clear();
  }
  return Curve(others, measure, 1, repeats).at(0).mean;
}

// The confusion matrix summed over the folds, and averaged over the repeats.
std::vector<double> SumConfusions(std::span<const FoldScores> folds, int repeats) {
  std::vector<double> cells;
  for (const FoldScores& fold : folds) {
    if (cells.empty()) cells.resize(fold.confusions.size());
    if (cells.size() != fold.confusions.size()) continue;
    for (size_t k = 0; k < cells.size(); ++k) cells[k] += fold.confusions[k];
  }
  for (double& cell : cells) cell /= repeats;
  return cells;
}

}  // namespace

std::optional<HeldOutScore> ScoreTogether(const Problem& problem, Measure measure,
                                          std::span<const FoldScores> folds,
                                          std::span<const FoldScores> null_models, int repeats) {
  const Curve::Estimate own = Curve(folds, measure, 1, repeats).at(0);
  if (std::isnan(own.mean)) return std::nullopt;
  // The model is compared with the null model, so both must be scored on the same folds.
  std::vector<FoldScores> nulls(null_models.begin(), null_models.end());
  for (size_t k = 0; k < nulls.size(); ++k) {
    if (!folds[k].Scored(0)) nulls[k] = {};
  }
  const Curve::Estimate null = Curve(nulls, measure, 1, repeats).at(0);
  HeldOutScore score{own.mean, own.standard_error, null.mean, null.standard_error};

  const std::vector<double> weights = RowWeights(problem);
  const auto report = [&](std::optional<Measure> other, std::vector<double> FoldScores::* list) {
    if (!other) return;
    SetScore(*other, MeanOf(*other, list, folds, repeats),
             {problem, weights, CountOutputs(problem)}, score.scores);
  };
  report(ErrorMeasure(*problem.loss), &FoldScores::errors);
  report(RankMeasure(*problem.loss), &FoldScores::rankings);
  score.scores.confusion = SumConfusions(folds, repeats);
  return score;
}

}  // namespace scnpg
