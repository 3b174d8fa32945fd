#include "solver/score/measures.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "solver/score/auc.h"
#include "solver/score/concordance.h"
#include "solver/smooth/data_fit.h"

namespace scnpg {
namespace {

// A larger table cannot be read, and a cross-validation keeps one for each fold and lambda.
constexpr int kMostConfusedClasses = 30;

// The weighted mean of cost(row).
template <typename Cost>
double MeanOver(const Outcomes& outcomes, Cost cost) {
  double sum = 0;
  for (Index i = 0; i < outcomes.rows(); ++i) {
    if (outcomes.weights[i] > 0) sum += outcomes.weights[i] * cost(i);
  }
  return sum / AsVector(outcomes.weights).sum();
}

double MeanDeviance(const Loss& loss, const Outcomes& outcomes, std::span<const double> predictor) {
  const std::shared_ptr<const DataFit> fit = loss.Fit(outcomes, LossScale::kMean, {});
  ThreadTeam team(1);
  RowValues rows{AsVector(predictor), {}, {}};
  return 2 * (fit->Evaluate(rows, team) - fit->infimum() + fit->constant());
}

// A probability is compared with 1 for a row's own class, and with 0 for another.
double MeanSquaredError(const Loss& loss, const Outcomes& outcomes,
                        std::span<const double> predictor) {
  std::vector<double> means(predictor.begin(), predictor.end());
  loss.ToMeans(means, outcomes.outputs);
  const Loss::Traits traits = loss.traits();
  return MeanOver(outcomes, [&](Index i) {
    double sum = 0;
    for (int k = 0; k < outcomes.outputs; ++k) {
      const Index place = k * outcomes.rows() + i;
      const double target =
          traits.classifies
              ? static_cast<double>(outcomes.response[i] == (traits.output_per_class ? k : 1))
              : outcomes.response[place];
      sum += (means[place] - target) * (means[place] - target);
    }
    return sum;
  });
}

// The class is counted from 0. Of equally likely classes, the first is predicted.
int PredictedClass(const Outcomes& outcomes, std::span<const double> predictor, Index i) {
  if (outcomes.outputs == 1) return static_cast<int>(predictor[i] > 0);
  int best = 0;
  for (int k = 1; k < outcomes.outputs; ++k) {
    if (predictor[k * outcomes.rows() + i] > predictor[best * outcomes.rows() + i]) best = k;
  }
  return best;
}

int TrueClass(const Outcomes& outcomes, Index i) {
  if (outcomes.outputs == 1) return static_cast<int>(outcomes.response[i] > 0);
  return static_cast<int>(outcomes.response[i]);
}

double ErrorRate(const Outcomes& outcomes, std::span<const double> predictor) {
  return MeanOver(outcomes, [&](Index i) {
    // Integer arithmetic avoids a branch, which would often be mispredicted.
    return std::min(std::abs(PredictedClass(outcomes, predictor, i) - TrueClass(outcomes, i)), 1);
  });
}

// The variance, summed over the responses. Subtracting the first value makes it exactly 0 for a
// constant response.
double Variance(const Outcomes& outcomes) {
  double variance = 0;
  for (Index top = 0; top < std::ssize(outcomes.response); top += outcomes.rows()) {
    const std::span<const double> y = outcomes.response.subspan(top);
    const double mean = MeanOver(outcomes, [&](Index i) { return y[i] - y[0]; });
    variance += MeanOver(outcomes, [&](Index i) { return std::pow(y[i] - y[0] - mean, 2); });
  }
  return variance;
}

double AreaUnderCurve(const Outcomes& outcomes, std::span<const double> predictor) {
  std::vector<RankedRow> ranked(predictor.size());
  for (size_t i = 0; i < ranked.size(); ++i) {
    ranked[i] = {predictor[i], std::copysign(outcomes.weights[i], outcomes.response[i])};
  }
  return Auc(ranked).value;
}

}  // namespace

double Score(const Loss& loss, Measure measure, const Outcomes& outcomes,
             std::span<const double> predictor) {
  switch (measure) {
    case Measure::kDeviance:
      return MeanDeviance(loss, outcomes, predictor);
    case Measure::kMse:
      return MeanSquaredError(loss, outcomes, predictor);
    case Measure::kErrorRate:
      return ErrorRate(outcomes, predictor);
    case Measure::kAuc:
      return AreaUnderCurve(outcomes, predictor);
    case Measure::kCIndex:
      return Concordance(outcomes).Of(predictor);
  }
  return kNan;
}

std::optional<Measure> ErrorMeasure(const Loss& loss) {
  const Loss::Traits traits = loss.traits();
  if (traits.survival) return std::nullopt;
  return traits.classifies ? Measure::kErrorRate : Measure::kMse;
}

std::optional<Measure> RankMeasure(const Loss& loss) {
  const Loss::Traits traits = loss.traits();
  if (traits.survival) return Measure::kCIndex;
  if (traits.classifies && !traits.output_per_class) return Measure::kAuc;
  return std::nullopt;
}

void SetScore(Measure measure, double value, const Outcomes& outcomes, Scores& scores) {
  if (std::isnan(value)) return;
  if (measure == Measure::kErrorRate) scores.accuracy = 1 - value;
  if (measure == Measure::kAuc) scores.auc = value;
  if (measure == Measure::kCIndex) scores.c_index = value;
  if (measure != Measure::kMse) return;
  scores.mse = value;
  if (const double variance = Variance(outcomes); variance > 0) scores.r2 = 1 - value / variance;
}

int ConfusionCells(const Loss& loss, int outputs) {
  const int classes = std::max(outputs, 2);
  return loss.traits().classifies && classes <= kMostConfusedClasses ? classes * classes : 0;
}

// A row of a class that the model lacks is in no cell.
std::vector<double> Confusion(const Loss& loss, const Outcomes& outcomes,
                              std::span<const double> predictor) {
  std::vector<double> cells(ConfusionCells(loss, outcomes.outputs));
  const int classes = std::max(outcomes.outputs, 2);
  for (Index i = 0; i < outcomes.rows() && !cells.empty(); ++i) {
    const int truth = TrueClass(outcomes, i);
    if (truth < 0 || truth >= classes) continue;
    cells[truth * classes + PredictedClass(outcomes, predictor, i)] += outcomes.weights[i];
  }
  return cells;
}

}  // namespace scnpg
