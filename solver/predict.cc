#include "solver/predict.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "solver/auc.h"
#include "solver/loss/loss.h"
#include "solver/matrix/column_kernels.h"

namespace scnpg {
namespace {

struct ScoredRows {
  std::span<const double> predictor;
  std::span<const double> response;
  std::span<const double> weights;

  // The weighted sum of cost(predictor, response).
  template <typename Cost>
  double Sum(Cost cost) const {
    double sum = 0;
    for (size_t i = 0; i < predictor.size(); ++i) {
      if (weights[i] > 0) sum += weights[i] * cost(predictor[i], response[i]);
    }
    return sum;
  }
};

}  // namespace

std::vector<double> LinearPredictor(const Matrix& features, const Coefficients& coefficients) {
  std::vector<kernels::Term> terms;
  for (size_t k = 0; k < coefficients.indices.size(); ++k) {
    const int64_t j = coefficients.indices[k];
    if (j < 0 || j >= features.columns()) continue;
    terms.push_back({features.column(j), 0, coefficients.values[k]});
  }
  std::vector<double> predictor(features.rows(), coefficients.intercept);
  kernels::AddTerms(terms, 0, predictor.data());
  return predictor;
}

double ExpectedResponse(const Loss& loss, double predictor) { return loss.Mean(predictor); }

SplitDeviance MeanDeviance(const Loss& loss, std::span<const double> predictor,
                           std::span<const double> response, std::span<const double> weights) {
  std::vector<double> derivatives(2 * predictor.size());
  const double value =
      loss.Evaluate({std::ssize(predictor), response.data(), weights.data(), predictor.data(),
                     derivatives.data(), derivatives.data() + predictor.size()});
  const ScoredRows rows{predictor, response, weights};
  const double infimum = rows.Sum([&](double /*u*/, double y) { return loss.Infimum(y); });
  const double constant = rows.Sum([&](double /*u*/, double y) { return loss.Constant(y); });
  const double total_weight = std::reduce(weights.begin(), weights.end());
  return {2 * (value - infimum) / total_weight, 2 * constant / total_weight};
}

double Score(const Loss& loss, Measure measure, std::span<const double> predictor,
             std::span<const double> response, std::span<const double> weights) {
  const std::vector<double> ones(weights.empty() ? predictor.size() : 0, 1);
  const ScoredRows rows{predictor, response, weights.empty() ? ones : weights};
  const double total_weight = std::reduce(rows.weights.begin(), rows.weights.end());
  const bool classifies = loss.traits().classifies;
  const auto squared_error = [&](double u, double y) {
    // A probability is compared with a label of 0 or 1.
    const double error = loss.Mean(u) - (classifies ? std::max(y, 0.0) : y);
    return error * error;
  };
  const auto wrong_class = [](double u, double y) {
    return static_cast<double>((u > 0) != (y > 0));
  };
  switch (measure) {
    case Measure::kDeviance: {
      const auto [variable, constant] = MeanDeviance(loss, predictor, response, rows.weights);
      return variable + constant;
    }
    case Measure::kMse:
      return rows.Sum(squared_error) / total_weight;
    case Measure::kErrorRate:
      return rows.Sum(wrong_class) / total_weight;
    case Measure::kAuc:
      break;
  }
  std::vector<RankedRow> ranked(predictor.size());
  for (size_t i = 0; i < ranked.size(); ++i) {
    ranked[i] = {predictor[i], std::copysign(rows.weights[i], response[i])};
  }
  return Auc(std::move(ranked)).value;
}

}  // namespace scnpg
