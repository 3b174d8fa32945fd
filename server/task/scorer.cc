#include "server/task/scorer.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "server/base/errors.h"
#include "server/task/model.h"
#include "solver/predict.h"

namespace scnpg::server {

absl::StatusOr<Scorer> Scorer::Create(const Dataset& training, const Dataset& test, LossPtr loss,
                                      const std::optional<LabelCoding>& coding) {
  if (test.response.empty()) {
    return Error(Reason::kInvalidRequest,
                 "it has no response to score against; give it the training data's column, or "
                 "--test-labels");
  }
  SCNPG_RETURN_IF_ERROR(CheckFeaturesMatch(training, test));
  Scorer scorer;
  scorer.test_ = &test;
  scorer.loss_ = std::move(loss);
  scorer.classifies_ = coding.has_value();
  SCNPG_ASSIGN_OR_RETURN(scorer.response_, coding ? coding->Encode(test) : NumericResponse(test));
  return scorer;
}

absl::StatusOr<v1::Score> Scorer::Score(const v1::Model& model) const {
  SCNPG_ASSIGN_OR_RETURN(const Coefficients coefficients, CoefficientsFor(model, *test_));
  const std::vector<double> predictor = LinearPredictor(test_->features, coefficients);
  v1::Score score;
  if (classifies_) {
    score.set_accuracy(1 - scnpg::Score(*loss_, Measure::kErrorRate, predictor, response_));
  } else {
    score.set_mse(scnpg::Score(*loss_, Measure::kMse, predictor, response_));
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
