// The user's labels, and the numbers that a loss over classes wants in their place. Labels that are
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

// Logistic for a response of two values, multinomial for one of more words, else squared.
v1::Loss DefaultLoss(const List& response);

inline bool Classifies(const v1::Loss& loss) {
  return loss.has_logistic() || loss.has_multinomial();
}

// The response, for a loss that takes no classes.
absl::StatusOr<std::vector<double>> NumericResponse(const List& response);

// One of a list's values as the user wrote it.
std::string LabelOf(const List& list, double value);

// The place of the label that `text` stands for.
std::optional<size_t> FindLabel(std::span<const std::string> labels, const std::string& text);

// The first few, for use in a message.
std::string ListLabels(std::span<const std::string> labels);

// Each label is +1 or -1 for the logistic loss, and its place among the classes for the
// multinomial.
class LabelCoding {
 public:
  // Codes the labels of training data as `loss` asks. There must be two classes at least.
  static absl::StatusOr<LabelCoding> Fit(const List& training, const v1::Loss& loss);

  // A code for each row. A label that training did not have is refused, unless the positive labels
  // were named, which makes every other one negative.
  absl::StatusOr<std::vector<double>> Encode(const List& response) const;

  // The labels that training did not have. `response` must have passed Encode.
  std::vector<std::string> Unknown(const List& response) const;

  // Ascending.
  const std::vector<std::string>& labels() const { return labels_; }
  // For the logistic loss.
  v1::Classes classes() const;

 private:
  LabelCoding() = default;

  std::vector<std::string> labels_;
  // One for each label.
  std::vector<double> codes_;
  bool positive_named_ = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_LABELS_H_
