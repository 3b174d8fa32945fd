#include "solver/selection/curve.h"

#include <algorithm>
#include <cmath>

#include "solver/base/types.h"
#include "solver/score/auc.h"
#include "solver/score/measures.h"

namespace scnpg {
namespace {

Curve::Estimate PooledAuc(const std::vector<const FoldScores*>& folds, int index) {
  if (folds.size() < 2) return {kNan, kNan};
  std::vector<RankedRow> rows;
  int group = 0;
  for (const FoldScores* fold : folds) {
    const size_t size = fold->signed_weights.size();
    for (size_t i = 0; i < size; ++i) {
      rows.push_back({fold->predictors[index * size + i], fold->signed_weights[i], group});
    }
    ++group;
  }
  const auto [value, standard_error] = Auc(rows, group);
  return {value, standard_error};
}

bool HasPredictors(const FoldScores& fold) {
  return fold.deviances.empty() ||
         (!fold.predictors.empty() &&
          fold.predictors.size() == fold.deviances.size() * fold.signed_weights.size());
}

}  // namespace

// The weighted mean of value(fold) and its standard error, as glmnet defines them.
template <typename Value>
Curve::Estimate Curve::Average(const Folds& folds, Value value) const {
  if (folds.size() == 1 && folds_.size() == 1) return {value(*folds[0]), kNan};
  if (folds.size() < 2) return {kNan, kNan};
  double weight = 0;
  double mean = 0;
  double scatter = 0;
  for (const FoldScores* fold : folds) {
    weight += fold->weight;
    const double deviation = value(*fold) - mean;
    mean += fold->weight / weight * deviation;
    scatter += fold->weight * deviation * (value(*fold) - mean);
  }
  return {mean, std::sqrt(scatter / weight / static_cast<double>(folds.size() - 1))};
}

// Repeats use the same rows, so they reduce the variation between splits but not the standard
// error.
template <typename Estimator>
Curve::Estimate Curve::OverRepeats(const Folds& folds, Estimator estimator) const {
  if (repeats_ == 1) return estimator(folds);
  std::vector<Folds> by_repeat(repeats_);
  for (const FoldScores* fold : folds) {
    by_repeat[(fold - folds_.data()) * repeats_ / std::ssize(folds_)].push_back(fold);
  }
  double count = 0;
  double means = 0;
  double variances = 0;
  for (const Folds& own : by_repeat) {
    const auto [mean, standard_error] = estimator(own);
    if (std::isnan(mean)) continue;
    ++count;
    means += mean;
    variances += standard_error * standard_error;
  }
  return {means / count, std::sqrt(variances / count)};
}

Curve::Curve(std::span<const FoldScores> folds, Measure measure, int lambdas, int repeats)
    : folds_(folds),
      measure_(measure),
      repeats_(repeats),
      pooled_(measure == Measure::kAuc && std::ranges::all_of(folds, HasPredictors)) {
  for (int index = 0; index < lambdas; ++index) {
    estimates_.push_back(Measured(index, Shared(index, index)));
  }
}

double Curve::ScoreOf(const FoldScores& fold, int index) const {
  if (!fold.Scored(index)) return kNan;
  return fold.scores[index] + (measure_ == Measure::kDeviance ? fold.deviance_constant : 0);
}

bool Curve::IsComplete(int index) const {
  return std::ranges::all_of(
      folds_, [&](const FoldScores& fold) { return fold.Scored(index) || fold.weight == 0; });
}

double Curve::Excess(int index, int other) const {
  const Folds shared = Shared(index, other);
  return Cost(index, shared) - Cost(other, shared);
}

double Curve::LeastExcess(int index, int other) const {
  double total = 0;
  double scored = 0;
  for (const FoldScores& fold : folds_) {
    total += fold.weight;
    if (fold.Scored(index)) scored += fold.weight;
  }
  // A pooled AUC counts pairs of rows, and only those within the scored folds are known.
  const double share = std::pow(scored / total, pooled_ ? 2 : 1);
  const auto shortfall = [&](int k) { return RanksPairs(measure_) ? 1 - at(k).mean : at(k).mean; };
  return (std::isnan(at(index).mean) ? 0 : share * shortfall(index)) - shortfall(other);
}

Curve::Estimate Curve::DevianceExcess(int index, int other) const {
  return OverRepeats(Shared(index, other), [&](const Folds& own) {
    return Average(
        own, [&](const FoldScores& fold) { return fold.deviances[index] - fold.deviances[other]; });
  });
}

Curve::Folds Curve::Shared(int index, int other) const {
  Folds shared;
  for (const FoldScores& fold : folds_) {
    if (fold.Scored(index) && fold.Scored(other)) shared.push_back(&fold);
  }
  return shared;
}

Curve::Estimate Curve::Measured(int index, const Folds& folds) const {
  return OverRepeats(folds, [&](const Folds& own) {
    if (pooled_) return PooledAuc(own, index);
    return Average(own, [&](const FoldScores& fold) { return ScoreOf(fold, index); });
  });
}

double Curve::Cost(int index, const Folds& folds) const {
  if (!RanksPairs(measure_)) {
    return Average(folds, [&](const FoldScores& fold) { return fold.scores[index]; }).mean;
  }
  const bool known = std::ssize(folds) == scored_folds(index);
  return -(known ? at(index) : Measured(index, folds)).mean;
}

}  // namespace scnpg
