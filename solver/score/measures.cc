#include "solver/score/measures.h"

#include <cmath>
#include <vector>

#include "solver/score/auc.h"
#include "solver/score/concordance.h"
#include "solver/smooth/data_fit.h"

namespace scnpg {
namespace {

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

// Of equally likely classes, the first is predicted.
double ErrorRate(const Outcomes& outcomes, std::span<const double> predictor) {
  return MeanOver(outcomes, [&](Index i) {
    if (outcomes.outputs == 1) return (predictor[i] > 0) != (outcomes.response[i] > 0) ? 1 : 0;
    int best = 0;
    for (int k = 1; k < outcomes.outputs; ++k) {
      if (predictor[k * outcomes.rows() + i] > predictor[best * outcomes.rows() + i]) best = k;
    }
    return best != outcomes.response[i] ? 1 : 0;
  });
}

double AreaUnderCurve(const Outcomes& outcomes, std::span<const double> predictor) {
  std::vector<RankedRow> ranked(predictor.size());
  for (size_t i = 0; i < ranked.size(); ++i) {
    ranked[i] = {predictor[i], std::copysign(outcomes.weights[i], outcomes.response[i])};
  }
  return Auc(std::move(ranked)).value;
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
      return Concordance(outcomes, predictor);
  }
  return kNan;
}

}  // namespace scnpg
