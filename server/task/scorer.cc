#include "server/task/scorer.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "server/base/errors.h"
#include "server/task/model.h"
#include "solver/predict.h"

namespace scnpg::server {

absl::StatusOr<v1::Score> Scorer::Score(const v1::Model& model) const {
  SCNPG_ASSIGN_OR_RETURN(const Coefficients coefficients, CoefficientsFor(model, *test_.data));
  std::vector<double> predictor = LinearPredictor(test_.data->features, coefficients);
  std::vector<double> response = test_.response;
  std::vector<int64_t> gaps;
  for (int64_t row = 0; row < std::ssize(test_.offsets); ++row) {
    predictor[row] += test_.offsets[row];
    if (std::isnan(test_.offsets[row])) gaps.push_back(row);
  }
  EraseRows(gaps, predictor);
  EraseRows(gaps, response);
  v1::Score score;
  if (classifies_) {
    score.set_accuracy(1 - scnpg::Score(*loss_, Measure::kErrorRate, predictor, response));
  } else {
    score.set_mse(scnpg::Score(*loss_, Measure::kMse, predictor, response));
  }
  return score;
}

double RecoveryError(const Coefficients& coefficients, const std::vector<double>& signal) {
  std::vector<double> miss = signal;
  for (size_t k = 0; k < coefficients.indices.size(); ++k) {
    miss[coefficients.indices[k]] -= coefficients.values[k];
  }
  const auto norm = [](const std::vector<double>& v) {
    return std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), 0.0));
  };
  return norm(miss) / norm(signal);
}

}  // namespace scnpg::server
