// The area under the ROC curve, with its standard error.
#ifndef SCNPG_SOLVER_SCORE_AUC_H_
#define SCNPG_SOLVER_SCORE_AUC_H_

#include <vector>

namespace scnpg {

struct RankedRow {
  double predictor = 0;
  // The row's weight, negated if its class is the negative one.
  double signed_weight = 0;
  // The row's group in the jackknife, counted from 0.
  int group = 0;
};

struct AucEstimate {
  double value;
  double standard_error;
};

// The chance that a positive row outranks a negative one, where a tie counts half, or NaN for rows
// of one class. The standard error is the jackknife's, which leaves out one group at a time.
AucEstimate Auc(const std::vector<RankedRow>& rows, int groups = 1);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SCORE_AUC_H_
