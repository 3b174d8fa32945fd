// Converts the user's class labels to the numbers that a classification loss needs. Labels that are
// numbers compare as such, so "+1", "1" and "1.0" are one label.

#ifndef SCNPG_SERVER_TASK_LABELS_H_
#define SCNPG_SERVER_TASK_LABELS_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/v1/result.pb.h"
#include "server/ingest/lists.h"

namespace scnpg::server {

// Returns the logistic loss for a response of two values, the multinomial loss for one of more than
// two words, and otherwise the squared loss.
v1::Loss DefaultLoss(const List& response);

inline bool Classifies(const v1::Loss& loss) {
  return loss.has_logistic() || loss.has_multinomial();
}

inline bool FitsSeveralResponses(const v1::Loss& loss) {
  return loss.has_squared() || loss.has_huber();
}

// Returns the response for a loss that does not classify, and refuses one of words.
absl::StatusOr<std::vector<double>> NumericResponse(const List& response);

// One of a list's values as the user wrote it.
std::string LabelOf(const List& list, double value);

// Returns the index of the label that `text` stands for.
std::optional<size_t> FindLabel(std::span<const std::string> labels, const std::string& text);

// Lists the first few labels, for use in a message.
std::string ListLabels(std::span<const std::string> labels);

// Maps labels to codes. A label's code is +1 or -1 for the logistic loss, and its index among the
// classes for the multinomial loss.
class LabelCoding {
 public:
  // Codes the labels of training data as `loss` asks. There must be two classes at least.
  static absl::StatusOr<LabelCoding> Fit(const List& training, const v1::Loss& loss);

  // A code for each row. A label that training did not have is refused, unless the positive labels
  // were named, which makes every other one negative.
  absl::StatusOr<std::vector<double>> Encode(const List& response) const;

  // The labels that training did not have. `response` must have passed Encode.
  std::vector<std::string> Unknown(const List& response) const;

  // The training data's labels, in ascending order.
  const std::vector<std::string>& labels() const { return labels_; }
  // The positive and the negative labels, for the logistic loss.
  v1::Classes classes() const;

 private:
  LabelCoding() = default;

  std::vector<std::string> labels_;
  // The code of each label.
  std::vector<double> codes_;
  bool positive_named_ = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_LABELS_H_
