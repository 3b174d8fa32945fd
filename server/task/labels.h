// The user's labels, and the +1 and -1 that the logistic loss wants. Labels that are numbers
// compare as such, so "+1", "1" and "1.0" are one label.

#ifndef SCNPG_SERVER_TASK_LABELS_H_
#define SCNPG_SERVER_TASK_LABELS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/v1/result.pb.h"
#include "server/ingest/lists.h"

namespace scnpg::server {

// Logistic for a response of words or with two distinct values, else squared.
v1::Loss DefaultLoss(const List& response);

// The response, for a loss that takes no classes.
absl::StatusOr<std::vector<double>> NumericResponse(const List& response);

class LabelCoding {
 public:
  // Splits the labels of training data as `loss` asks. Neither side may be empty.
  static absl::StatusOr<LabelCoding> Fit(const List& training, const v1::Loss::Logistic& loss);

  // +1 or -1 for each row. A label that training did not have is refused, unless the positive
  // labels were named, which makes every other one negative.
  absl::StatusOr<std::vector<double>> Encode(const List& response) const;

  // The labels that training did not have. `response` must have passed Encode.
  std::vector<std::string> Unknown(const List& response) const;

  v1::Classes classes() const;

 private:
  LabelCoding() = default;

  // Ascending.
  std::vector<std::string> labels_;
  // One for each label.
  std::vector<bool> is_positive_;
  bool positive_named_ = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_LABELS_H_
