#ifndef SCNPG_SERVER_TASK_DEVIATIONS_H_
#define SCNPG_SERVER_TASK_DEVIATIONS_H_

#include <cstdint>

#include "scnpg/solver/problem.h"

namespace scnpg::server {

// The standard deviations of a problem's features over its weighted rows. As in standardizing, the
// divisor is the sum of the weights.
class Deviations {
 public:
  // `problem` must be valid, and must outlive this object.
  explicit Deviations(const Problem& problem);

  // Returns a feature's standard deviation, in one pass over its entries.
  double Of(int64_t feature) const;

 private:
  // Returns the variance of the column after dividing it by `unit`.
  double Variance(const Column& column, double unit) const;

  const Problem& problem_;
  double total_weight_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_DEVIATIONS_H_
