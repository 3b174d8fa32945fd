#include "server/task/labels.h"

#include <algorithm>
#include <iterator>
#include <optional>
#include <string>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {
namespace {

constexpr size_t kMaxLabels = 1000;
constexpr size_t kMaxLabelsInMessage = 30;
constexpr const char* kPositiveField = "problem.loss.logistic.positive_labels (--positive)";

std::string ListLabels(std::span<const double> labels) {
  std::string list;
  for (size_t i = 0; i < labels.size(); ++i) {
    if (i == kMaxLabelsInMessage) return absl::StrFormat("%s and %d more", list, labels.size() - i);
    list += (i == 0 ? "" : ", ") + FormatNumber(labels[i]);
  }
  return list;
}

absl::StatusOr<std::vector<double>> ChoosePositive(std::span<const double> labels,
                                                   const v1::Loss::Logistic& loss) {
  if (loss.positive_labels().empty()) {
    if (labels.size() == 2) return std::vector{labels.back()};
    return Error(Reason::kInvalidLabels,
                 "the logistic loss needs two classes, but the response has the %d labels %s; "
                 "name those that count as +1 in %s",
                 labels.size(), ListLabels(labels), kPositiveField);
  }
  std::vector<double> positive;
  for (const std::string& text : loss.positive_labels()) {
    const std::optional<double> label = ParseNumber(text);
    if (!label || std::ranges::find(labels, *label) == labels.end()) {
      return Error(Reason::kInvalidLabels, "%s has %s, but the response's labels are %s",
                   kPositiveField, Quoted(text), ListLabels(labels));
    }
    positive.push_back(*label);
  }
  return DistinctValues(positive, kMaxLabels);
}

}  // namespace

v1::Loss DefaultLoss(std::span<const double> response) {
  v1::Loss loss;
  if (DistinctValues(response, 2).size() == 2) {
    loss.mutable_logistic();
  } else {
    loss.mutable_squared();
  }
  return loss;
}

absl::StatusOr<LabelCoding> LabelCoding::Fit(std::span<const double> response,
                                             const v1::Loss::Logistic& loss) {
  const std::vector<double> labels = DistinctValues(response, kMaxLabels);
  if (labels.empty()) {
    return Error(Reason::kInvalidLabels,
                 "the logistic loss needs classes, but the response has more than %d distinct "
                 "values; choose another problem.loss (--loss)",
                 kMaxLabels);
  }
  if (labels.size() == 1) {
    return Error(Reason::kInvalidLabels,
                 "the logistic loss needs two classes, but every row has the label %s",
                 FormatNumber(labels.front()));
  }
  LabelCoding coding;
  coding.positive_named_ = !loss.positive_labels().empty();
  SCNPG_ASSIGN_OR_RETURN(coding.positive_, ChoosePositive(labels, loss));
  std::ranges::set_difference(labels, coding.positive_, std::back_inserter(coding.negative_));
  if (coding.negative_.empty()) {
    return Error(Reason::kInvalidLabels, "%s has all of the labels %s, which leaves none for -1",
                 kPositiveField, ListLabels(labels));
  }
  return coding;
}

absl::StatusOr<std::vector<double>> LabelCoding::Encode(std::span<const double> response) const {
  std::vector<double> signs;
  signs.reserve(response.size());
  for (const double label : response) {
    const bool positive = std::ranges::binary_search(positive_, label);
    if (!positive && !positive_named_ && !std::ranges::binary_search(negative_, label)) {
      return Error(
          Reason::kInvalidLabels, "row %d has the label %s, but the training labels are %s and %s",
          signs.size() + 1, FormatNumber(label), ListLabels(negative_), ListLabels(positive_));
    }
    signs.push_back(positive ? 1 : -1);
  }
  return signs;
}

v1::Classes LabelCoding::classes() const {
  v1::Classes classes;
  for (const double label : positive_) classes.add_positive(FormatNumber(label));
  for (const double label : negative_) classes.add_negative(FormatNumber(label));
  return classes;
}

}  // namespace scnpg::server
