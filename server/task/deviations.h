#ifndef SCNPG_SERVER_TASK_DEVIATIONS_H_
#define SCNPG_SERVER_TASK_DEVIATIONS_H_

#include <cstdint>

#include "scnpg/solver/problem.h"

namespace scnpg::server {

// The standard deviations of a problem's features over its weighted rows. As in standardizing, the
// divisor is the sum of the weights.
class Deviations {
 public:
  // It must be valid, and outlive this.
  explicit Deviations(const Problem& problem);

  // Makes one pass over the feature's entries.
  double Of(int64_t feature) const;

 private:
  // In multiples of `unit`.
  double Variance(const Column& column, double unit) const;

  const Problem& problem_;
  double total_weight_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_DEVIATIONS_H_
