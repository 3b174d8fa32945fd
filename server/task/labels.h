// The user's labels, and the +1 and -1 that the logistic loss wants. Labels compare as numbers, so
// "+1", "1" and "1.0" are one label.

#ifndef SCNPG_SERVER_TASK_LABELS_H_
#define SCNPG_SERVER_TASK_LABELS_H_

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/v1/result.pb.h"

namespace scnpg::server {

// Logistic for a response with two distinct values, else squared.
v1::Loss DefaultLoss(std::span<const double> response);

class LabelCoding {
 public:
  // Splits the labels of a training response as `loss` asks. Neither side may be empty.
  static absl::StatusOr<LabelCoding> Fit(std::span<const double> response,
                                         const v1::Loss::Logistic& loss);

  // +1 or -1 for each row. A label that training did not have is refused, unless the positive
  // labels were named, which makes every other one negative.
  absl::StatusOr<std::vector<double>> Encode(std::span<const double> response) const;

  v1::Classes classes() const;

 private:
  LabelCoding() = default;

  // Both ascending.
  std::vector<double> positive_;
  std::vector<double> negative_;
  bool positive_named_ = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_LABELS_H_
