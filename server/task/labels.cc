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

std::string LabelOf(const List& response, double value) {
  return response.words.empty() ? FormatNumber(value)
                                : response.words.at(static_cast<size_t>(value));
}

// Such as `the response "species"`.
std::string Named(const List& response) {
  return "the response" + (response.heading.empty() ? "" : " " + Quoted(response.heading));
}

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
                                                 const std::string& name,
                                                 const v1::Loss::Logistic& loss) {
  if (loss.positive_labels().empty()) {
    if (labels.size() == 2) return std::vector{false, true};
    return Fault(Reason::kInvalidLabels,
                 "the logistic loss needs two classes, but %s has the %d labels %s", name,
                 labels.size(), ListLabels(labels))
        .Of("positive")
        .Remedy("name those that count as +1 in %s", Option("positive"));
  }
  std::vector<bool> is_positive(labels.size());
  for (const std::string& text : loss.positive_labels()) {
    const std::optional<size_t> place = FindLabel(labels, text);
    if (!place) {
      return Fault(Reason::kInvalidLabels, "%s has %s, but the labels of %s are %s",
                   Option("positive"), Quoted(text), name, ListLabels(labels))
          .Of("positive");
    }
    is_positive[*place] = true;
  }
  if (std::ranges::count(is_positive, false) > 0) return is_positive;
  return Fault(Reason::kInvalidLabels, "%s has all of the labels %s, which leaves none for -1",
               Option("positive"), ListLabels(labels))
      .Of("positive");
}

}  // namespace

v1::Loss DefaultLoss(const List& response) {
  v1::Loss loss;
  if (!response.words.empty() || DistinctValues(response.values, 2).size() == 2) {
    loss.mutable_logistic();
  } else {
    loss.mutable_squared();
  }
  return loss;
}

absl::StatusOr<std::vector<double>> NumericResponse(const List& response) {
  if (response.words.empty()) return response.values;
  return Fault(Reason::kInvalidLabels, "%s is words (%s), which only the logistic loss can fit",
               Named(response), ListLabels(response.words))
      .Of("loss")
      .Remedy("use %s, or choose another response", Option("loss", "logistic"));
}

absl::StatusOr<LabelCoding> LabelCoding::Fit(const List& training, const v1::Loss::Logistic& loss) {
  LabelCoding coding;
  for (const double value : DistinctValues(training.values, kMaxLabels)) {
    coding.labels_.push_back(LabelOf(training, value));
  }
  if (coding.labels_.empty()) {
    return Fault(Reason::kInvalidLabels,
                 "the logistic loss needs classes, but %s has more than %d distinct values",
                 Named(training), kMaxLabels)
        .Of("loss")
        .Remedy("choose another %sresponse", training.words.empty() ? Option("loss") + " or " : "");
  }
  if (coding.labels_.size() == 1) {
    return Error(Reason::kInvalidLabels,
                 "the logistic loss needs two classes, but %s has the label %s in every row",
                 Named(training), ListLabels(coding.labels_));
  }
  coding.positive_named_ = !loss.positive_labels().empty();
  SCNPG_ASSIGN_OR_RETURN(coding.is_positive_,
                         ChoosePositive(coding.labels_, Named(training), loss));
  return coding;
}

absl::StatusOr<std::vector<double>> LabelCoding::Encode(const List& response) const {
  absl::flat_hash_map<double, double> sign_of;
  std::vector<double> signs;
  signs.reserve(response.values.size());
  for (const double value : response.values) {
    const auto [entry, fresh] = sign_of.try_emplace(value, -1);
    if (fresh) {
      const std::string label = LabelOf(response, value);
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

std::vector<std::string> LabelCoding::Unknown(const List& response) const {
  std::vector<std::string> unknown;
  for (const double value : DistinctValues(response.values, 3 * kMaxLabels)) {
    std::string label = LabelOf(response, value);
    if (!FindLabel(labels_, label)) unknown.push_back(std::move(label));
  }
  return unknown;
}

v1::Classes LabelCoding::classes() const {
  v1::Classes classes;
  for (size_t k = 0; k < labels_.size(); ++k) {
    *(is_positive_[k] ? classes.add_positive() : classes.add_negative()) = labels_[k];
  }
  return classes;
}

}  // namespace scnpg::server
