#include "server/task/scorer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/base/errors.h"
#include "server/task/model.h"
#include "server/task/to_proto.h"
#include "solver/predict.h"

namespace scnpg::server {

Scorer::Scorer(Rows test) : test_(std::move(test)) {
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
  v1::Score score = ToProto(AllScores(test_.problem, predictor));
  // Rows without a comparable pair still report a concordance, which is NaN.
  if (!test_.problem.events.empty() && !score.has_c_index()) score.set_c_index(NAN);
  return score;
}

}  // namespace scnpg::server
