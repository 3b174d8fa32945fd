#include "solver/predict.h"

#include <algorithm>
#include <numeric>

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

double TotalDeviance(const Loss& loss, const ScoredRows& rows) {
  std::vector<double> derivatives(2 * rows.predictor.size());
  const double value = loss.Evaluate(
      {std::ssize(rows.predictor), rows.response.data(), rows.weights.data(), rows.predictor.data(),
       derivatives.data(), derivatives.data() + rows.predictor.size()});
  return 2 * (value - rows.Sum([&](double /*u*/, double y) { return loss.Infimum(y); }));
}

// The chance that a positive row outranks a negative one. A tie counts half.
double Auc(const ScoredRows& rows) {
  std::vector<size_t> order(rows.predictor.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) { return rows.predictor[i]; });
  double positives = 0;
  double negatives = 0;
  double ranked_right = 0;
  for (size_t k = 0; k < order.size();) {
    double tied_positives = 0;
    double tied_negatives = 0;
    const double level = rows.predictor[order[k]];
    do {
      (rows.response[order[k]] > 0 ? tied_positives : tied_negatives) += rows.weights[order[k]];
      ++k;
    } while (k < order.size() && rows.predictor[order[k]] == level);
    ranked_right += tied_positives * (negatives + tied_negatives / 2);
    positives += tied_positives;
    negatives += tied_negatives;
  }
  return ranked_right / (positives * negatives);
}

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
    case Measure::kDeviance:
      return TotalDeviance(loss, rows) / total_weight;
    case Measure::kMse:
      return rows.Sum(squared_error) / total_weight;
    case Measure::kErrorRate:
      return rows.Sum(wrong_class) / total_weight;
    case Measure::kAuc:
      break;
  }
  return Auc(rows);
}

}  // namespace scnpg
