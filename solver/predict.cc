#include "solver/predict.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "solver/loss/cox.h"
#include "solver/matrix/column_kernels.h"
#include "solver/score/measures.h"

namespace scnpg {

int CountOutputs(const Problem& problem) {
  if (problem.smooth != nullptr) return 1;
  if (!problem.loss->traits().output_per_class) return problem.response_count;
  return 1 + static_cast<int>(std::ranges::max(problem.response));
}

std::vector<double> LinearPredictor(const Matrix& features, const Coefficients& coefficients) {
  std::vector<double> intercepts = coefficients.intercepts;
  if (intercepts.empty()) intercepts = {coefficients.intercept};
  std::vector<std::vector<kernels::Term>> terms(intercepts.size());
  for (size_t k = 0; k < coefficients.indices.size(); ++k) {
    const int64_t j = coefficients.indices[k];
    if (j < 0 || j >= features.columns()) continue;
    terms.at(coefficients.outputs.empty() ? 0 : coefficients.outputs[k])
        .push_back({features.column(j), 0, coefficients.values[k]});
  }
  std::vector<double> predictor;
  predictor.reserve(features.rows() * intercepts.size());
  for (size_t output = 0; output < intercepts.size(); ++output) {
    predictor.insert(predictor.end(), features.rows(), intercepts[output]);
    kernels::AddTerms(terms[output], 0, predictor.data() + output * features.rows());
  }
  return predictor;
}

std::vector<double> ExpectedResponses(const Loss& loss, std::vector<double> predictor,
                                      int outputs) {
  loss.ToMeans(predictor, outputs);
  return predictor;
}

std::vector<double> RowWeights(const Problem& rows) {
  std::vector<double> weights = rows.weights;
  weights.resize(rows.response.size() / rows.response_count, 1);
  return weights;
}

double Score(const Problem& rows, Measure measure, std::span<const double> predictor) {
  const std::vector<double> weights = RowWeights(rows);
  if (weights.empty()) return kNan;
  const auto outputs = static_cast<int>(predictor.size() / weights.size());
  return Score(*rows.loss, measure, {rows, weights, outputs}, predictor);
}

Scores AllScores(const Problem& rows, std::span<const double> predictor) {
  const std::vector<double> weights = RowWeights(rows);
  if (weights.empty()) return {};
  const Loss& loss = *rows.loss;
  const Outcomes outcomes(rows, weights, static_cast<int>(predictor.size() / weights.size()));
  Scores scores;
  for (const std::optional<Measure> measure : {ErrorMeasure(loss), RankMeasure(loss)}) {
    if (measure) SetScore(*measure, Score(loss, *measure, outcomes, predictor), outcomes, scores);
  }
  scores.confusion = Confusion(loss, outcomes, predictor);
  return scores;
}

std::vector<BaselineHazard> BaselineHazards(const Problem& problem,
                                            const Coefficients& coefficients) {
  Vector predictor = AsVector(LinearPredictor(problem.features, coefficients));
  if (!problem.offsets.empty()) predictor += AsVector(problem.offsets);
  const std::vector<double> weights = RowWeights(problem);
  std::vector<BaselineHazard> baselines =
      CoxBaselines(*problem.loss, {problem, weights, 1}, predictor);
  // A stratum without events has no hazard.
  std::set<double> without_events(problem.strata.begin(), problem.strata.end());
  for (const BaselineHazard& baseline : baselines) without_events.erase(baseline.stratum);
  for (const double stratum : without_events) baselines.push_back({stratum, {}, {}});
  std::ranges::sort(baselines, {}, &BaselineHazard::stratum);
  return baselines;
}

double Survival(const BaselineHazard& baseline, double predictor, double time) {
  const auto passed = std::ranges::upper_bound(baseline.times, time) - baseline.times.begin();
  return passed == 0 ? 1 : std::exp(-std::exp(baseline.log_hazards[passed - 1] + predictor));
}

}  // namespace scnpg
