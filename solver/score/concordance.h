#ifndef SCNPG_SOLVER_SCORE_CONCORDANCE_H_
#define SCNPG_SOLVER_SCORE_CONCORDANCE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "solver/loss/loss.h"

namespace scnpg {

// Harrell's concordance on some rows, which it sorts by time once for any number of predictors.
class Concordance {
 public:
  // What the outcomes point to must outlive it.
  explicit Concordance(const Outcomes& outcomes);

  // The chance that an event has a higher predictor than a row that is at risk with it and outlives
  // it. A pair has the product of its weights, and equal predictors count half. NaN if there is no
  // such pair.
  double Of(std::span<const double> predictor) const;

 private:
  struct Stratum {
    // From the last time to the first.
    std::vector<int32_t> rows;
    // If the rows have entry times: their places in `rows`, from the last entry to the first.
    std::vector<int32_t> leaving;
  };
  struct Pairs {
    double concordant = 0;
    double all = 0;
  };

  void AddPairs(const Stratum& stratum, std::span<const double> predictor, Pairs& pairs) const;

  Outcomes outcomes_;
  std::vector<Stratum> strata_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SCORE_CONCORDANCE_H_
