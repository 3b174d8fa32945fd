#include "server/task/labels.h"

#include <algorithm>
#include <optional>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "proto/words.h"
#include "server/base/did_you_mean.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

constexpr size_t kMaxLabels = kMostOutputs;
constexpr size_t kMaxLabelsInMessage = 30;

// Such as `the response "species"`.
std::string Named(const List& response) {
  return "the response" + (response.heading.empty() ? "" : " " + Quoted(response.heading));
}

absl::StatusOr<std::vector<double>> ChooseSigns(std::span<const std::string> labels,
                                                const std::string& name,
                                                const v1::Loss::Logistic& loss) {
  if (loss.positive_labels().empty()) {
    if (labels.size() == 2) return std::vector{-1.0, 1.0};
    return Fault(Reason::kInvalidLabels,
                 "the logistic loss needs two classes, but %s has the %d labels %s", name,
                 labels.size(), ListLabels(labels))
        .Of("positive")
        .Remedy("name those that count as +1 in %s, or fit all with %s", Option("positive"),
                Option("loss", "multinomial"));
  }
  std::vector<double> signs(labels.size(), -1);
  for (const std::string& text : loss.positive_labels()) {
    const std::optional<size_t> place = FindLabel(labels, text);
    if (!place) {
      return Fault(Reason::kInvalidLabels, "%s has %s%s, but the labels of %s are %s",
                   Option("positive"), Quoted(text), DidYouMean(text, labels), name,
                   ListLabels(labels))
          .Of("positive");
    }
    signs[*place] = 1;
  }
  if (std::ranges::count(signs, -1) > 0) return signs;
  return Fault(Reason::kInvalidLabels, "%s has all of the labels %s, which leaves none for -1",
               Option("positive"), ListLabels(labels))
      .Of("positive");
}

}  // namespace

std::string LabelOf(const List& list, double value) {
  return list.words.empty() ? FormatNumber(value) : list.words.at(static_cast<size_t>(value));
}

std::optional<size_t> FindLabel(std::span<const std::string> labels, const std::string& text) {
  if (const std::optional<size_t> place = FindName(labels, text)) return place;
  const std::optional<double> number = ParseNumber(text);
  return number ? FindName(labels, FormatNumber(*number)) : std::nullopt;
}

std::string ListLabels(std::span<const std::string> labels) {
  std::string list;
  for (size_t i = 0; i < labels.size(); ++i) {
    if (i == kMaxLabelsInMessage) return absl::StrFormat("%s and %d more", list, labels.size() - i);
    list += (i == 0 ? "" : ", ") + Printable(labels[i], 60);
  }
  return list;
}

v1::Loss DefaultLoss(const List& response) {
  const size_t distinct = DistinctValues(response.values, 2).size();
  v1::Loss loss;
  if (response.width() > 1 || (response.words.empty() && distinct != 2)) {
    loss.mutable_squared();
  } else if (distinct > 0) {
    loss.mutable_logistic();
  } else {
    loss.mutable_multinomial();
  }
  return loss;
}

absl::StatusOr<std::vector<double>> NumericResponse(const List& response) {
  if (response.words.empty()) return response.values;
  return Fault(Reason::kInvalidLabels,
               "%s is words (%s), which only the logistic loss and the multinomial can fit",
               Named(response), ListLabels(response.words))
      .Of("loss")
      .Remedy("use %s, or choose another response",
              Option("loss", response.words.size() > 2 ? "multinomial" : "logistic"));
}

absl::StatusOr<LabelCoding> LabelCoding::Fit(const List& training, const v1::Loss& loss) {
  LabelCoding coding;
  for (const double value : DistinctValues(training.values, kMaxLabels)) {
    coding.codes_.push_back(static_cast<double>(coding.labels_.size()));
    coding.labels_.push_back(LabelOf(training, value));
  }
  if (coding.labels_.empty()) {
    return Fault(Reason::kInvalidLabels,
                 "the %s loss needs classes, but %s has more than %d distinct values",
                 KindWord(loss), Named(training), kMaxLabels)
        .Of("loss")
        .Remedy("choose another %sresponse", training.words.empty() ? Option("loss") + " or " : "");
  }
  if (coding.labels_.size() == 1) {
    return Error(Reason::kInvalidLabels,
                 "the %s loss needs two classes, but %s has the label %s in every row",
                 KindWord(loss), Named(training), ListLabels(coding.labels_));
  }
  if (!loss.has_logistic()) return coding;
  coding.positive_named_ = !loss.logistic().positive_labels().empty();
  SCNPG_ASSIGN_OR_RETURN(coding.codes_,
                         ChooseSigns(coding.labels_, Named(training), loss.logistic()));
  return coding;
}

absl::StatusOr<std::vector<double>> LabelCoding::Encode(const List& response) const {
  absl::flat_hash_map<double, double> code_of;
  std::vector<double> codes;
  codes.reserve(response.values.size());
  for (const double value : response.values) {
    const auto [entry, fresh] = code_of.try_emplace(value, -1);
    if (fresh) {
      const std::string label = LabelOf(response, value);
      const std::optional<size_t> place = FindLabel(labels_, label);
      if (!place && (!positive_named_ || code_of.size() > 2 * kMaxLabels)) {
        return Fault(Reason::kInvalidLabels,
                     "row %d has the label %s%s, but the training labels are %s", codes.size() + 1,
                     Printable(label, 60), DidYouMean(label, labels_), ListLabels(labels_))
            .In({.row = std::ssize(codes) + 1});
      }
      if (place) entry->second = codes_[*place];
    }
    codes.push_back(entry->second);
  }
  return codes;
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
    *(codes_[k] > 0 ? classes.add_positive() : classes.add_negative()) = labels_[k];
  }
  return classes;
}

}  // namespace scnpg::server
