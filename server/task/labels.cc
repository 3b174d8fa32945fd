#include "server/task/labels.h"

#include <algorithm>
#include <optional>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

constexpr size_t kMaxLabels = 1000;
constexpr size_t kMaxLabelsInMessage = 30;
constexpr const char* kPositiveField = "problem.loss.logistic.positive_labels (--positive)";

std::string ListLabels(std::span<const std::string> labels) {
  std::string list;
  for (size_t i = 0; i < labels.size(); ++i) {
    if (i == kMaxLabelsInMessage) return absl::StrFormat("%s and %d more", list, labels.size() - i);
    list += (i == 0 ? "" : ", ") + Printable(labels[i], 60);
  }
  return list;
}

std::optional<size_t> FindLabel(std::span<const std::string> labels, const std::string& text) {
  if (const std::optional<size_t> place = FindName(labels, text)) return place;
  const std::optional<double> number = ParseNumber(text);
  return number ? FindName(labels, FormatNumber(*number)) : std::nullopt;
}

absl::StatusOr<std::vector<bool>> ChoosePositive(std::span<const std::string> labels,
                                                 const v1::Loss::Logistic& loss) {
  if (loss.positive_labels().empty()) {
    if (labels.size() == 2) return std::vector{false, true};
    return Error(Reason::kInvalidLabels,
                 "the logistic loss needs two classes, but the response has the %d labels %s; "
                 "name those that count as +1 in %s",
                 labels.size(), ListLabels(labels), kPositiveField);
  }
  std::vector<bool> is_positive(labels.size());
  for (const std::string& text : loss.positive_labels()) {
    const std::optional<size_t> place = FindLabel(labels, text);
    if (!place) {
      return Error(Reason::kInvalidLabels, "%s has %s, but the response's labels are %s",
                   kPositiveField, Quoted(text), ListLabels(labels));
    }
    is_positive[*place] = true;
  }
  if (std::ranges::count(is_positive, false) > 0) return is_positive;
  return Error(Reason::kInvalidLabels, "%s has all of the labels %s, which leaves none for -1",
               kPositiveField, ListLabels(labels));
}

}  // namespace

v1::Loss DefaultLoss(const Dataset& data) {
  v1::Loss loss;
  if (!data.label_names.empty() || DistinctValues(data.response, 2).size() == 2) {
    loss.mutable_logistic();
  } else {
    loss.mutable_squared();
  }
  return loss;
}

absl::StatusOr<std::vector<double>> NumericResponse(const Dataset& data) {
  if (data.label_names.empty()) return data.response;
  return Error(Reason::kInvalidLabels,
               "the response is words (%s), which only the logistic loss can fit; choose that, or "
               "another column with --target",
               ListLabels(data.label_names));
}

absl::StatusOr<LabelCoding> LabelCoding::Fit(const Dataset& training,
                                             const v1::Loss::Logistic& loss) {
  LabelCoding coding;
  for (const double value : DistinctValues(training.response, kMaxLabels)) {
    coding.labels_.push_back(training.Label(value));
  }
  if (coding.labels_.empty()) {
    return Error(Reason::kInvalidLabels,
                 "the logistic loss needs classes, but the response has more than %d distinct "
                 "values; choose another problem.loss (--loss) or --target",
                 kMaxLabels);
  }
  if (coding.labels_.size() == 1) {
    return Error(Reason::kInvalidLabels,
                 "the logistic loss needs two classes, but every row has the label %s",
                 ListLabels(coding.labels_));
  }
  coding.positive_named_ = !loss.positive_labels().empty();
  SCNPG_ASSIGN_OR_RETURN(coding.is_positive_, ChoosePositive(coding.labels_, loss));
  return coding;
}

absl::StatusOr<std::vector<double>> LabelCoding::Encode(const Dataset& data) const {
  absl::flat_hash_map<double, double> sign_of;
  std::vector<double> signs;
  signs.reserve(data.response.size());
  for (const double value : data.response) {
    const auto [entry, fresh] = sign_of.try_emplace(value, -1);
    if (fresh) {
      const std::string label = data.Label(value);
      const std::optional<size_t> place = FindLabel(labels_, label);
      if (!place && (!positive_named_ || sign_of.size() > 2 * kMaxLabels)) {
        return Error(Reason::kInvalidLabels,
                     "row %d has the label %s, but the training labels are %s", signs.size() + 1,
                     Printable(label, 60), ListLabels(labels_));
      }
      if (place && is_positive_[*place]) entry->second = 1;
    }
    signs.push_back(entry->second);
  }
  return signs;
}

v1::Classes LabelCoding::classes() const {
  v1::Classes classes;
  for (size_t k = 0; k < labels_.size(); ++k) {
    *(is_positive_[k] ? classes.add_positive() : classes.add_negative()) = labels_[k];
  }
  return classes;
}

}  // namespace scnpg::server
