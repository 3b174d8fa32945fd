// The true coefficients of a task, and how near a solution comes to them.

#ifndef SCNPG_SERVER_TASK_TRUTH_H_
#define SCNPG_SERVER_TASK_TRUTH_H_

#include <cstdint>
#include <span>
#include <vector>

#include "scnpg/solver/result.h"
#include "scnpg/v1/result.pb.h"

namespace scnpg::server {

class Truth {
 public:
  // `values` must be finite. They are the coefficients of all `features`, one output after another.
  Truth(std::span<const double> values, int64_t features);

  // Sets `recovery`, and `recovery_error` unless the truth is all zeros, to which no error is
  // relative. With several outputs, a feature counts if it has a coefficient under any.
  void Judge(const Coefficients& found, v1::Solution& solution) const;

 private:
  double RelativeError(const Coefficients& found) const;

  // The nonzero true coefficients, in the same order as a solution's.
  Coefficients nonzeros_;
  // Their features, ascending and distinct.
  std::vector<int64_t> features_;
  // The binary exponent of the largest coefficient. Scaled by it, the squares neither overflow nor
  // vanish.
  int exponent_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_TRUTH_H_
