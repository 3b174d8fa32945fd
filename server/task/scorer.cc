#include "server/task/scorer.h"

#include <algorithm>
#include <utility>

#include "server/base/errors.h"
#include "server/task/model.h"
#include "solver/predict.h"

namespace scnpg::server {

Scorer::Scorer(Rows test, Measure measure) : test_(std::move(test)), measure_(measure) {
  Problem& rows = test_.problem;
  EraseRows(test_.unscored, rows.response, rows.response_count);
  for (std::vector<double>* list : {&rows.offsets, &rows.events, &rows.entries, &rows.strata})
    EraseRows(test_.unscored, *list);
}

absl::StatusOr<v1::Score> Scorer::Score(const v1::Model& model) const {
  SCNPG_ASSIGN_OR_RETURN(const Coefficients coefficients, CoefficientsFor(model, *test_.data));
  std::vector<double> predictor = LinearPredictor(test_.data->features, coefficients);
  EraseRows(test_.unscored, predictor, std::max(1, model.intercepts_size()));
  const std::vector<double>& offsets = test_.problem.offsets;
  for (size_t row = 0; row < offsets.size(); ++row) predictor[row] += offsets[row];
  const double value = scnpg::Score(test_.problem, measure_, predictor);
  v1::Score score;
  if (measure_ == Measure::kErrorRate) score.set_accuracy(1 - value);
  if (measure_ == Measure::kMse) score.set_mse(value);
  if (measure_ == Measure::kCIndex) score.set_c_index(value);
  return score;
}

}  // namespace scnpg::server
