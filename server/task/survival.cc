#include "server/task/survival.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/task/labels.h"

namespace scnpg::server {
namespace {

// Returns 1 or 0 for a word that means yes or no, the value of a number, and otherwise NaN.
double MeaningOf(const std::string& word) {
  const std::string lower = Folded(word);
  if (lower == "true" || lower == "t" || lower == "yes" || lower == "y") return 1;
  if (lower == "false" || lower == "f" || lower == "no" || lower == "n") return 0;
  return ParseNumber(word).value_or(NAN);
}

absl::Status NoEvent(const List& list, int64_t row) {
  const auto one_or_two = [](double value) {
    return value == 1 || value == 2 || std::isnan(value);
  };
  const bool as_in_r = list.words.empty() && std::ranges::all_of(list.values, one_or_two);
  const std::string label = LabelOf(list, list.values[row]);
  return Fault(Reason::kInvalidData,
               "the event in row %d is %s, but must be 1 for an event or 0 for a censored time",
               row + 1, list.words.empty() ? label : Quoted(label))
      .In({.row = row + 1})
      .Of("event")
      .Remedy("%s", as_in_r ? "if 2 marks an event and 1 a censored time, subtract 1 from each"
                            : "write 1 and 0, TRUE and FALSE, or yes and no");
}

}  // namespace

absl::StatusOr<std::vector<double>> EventsOf(const List& list) {
  std::vector<double> meanings(list.words.size());
  std::ranges::transform(list.words, meanings.begin(), MeaningOf);
  std::vector<double> events = list.values;
  for (int64_t row = 0; row < std::ssize(events); ++row) {
    double& event = events[row];
    if (std::isnan(event)) continue;
    if (!meanings.empty()) event = meanings[static_cast<size_t>(event)];
    if (event != 0 && event != 1) return NoEvent(list, row);
  }
  return events;
}

Strata StrataOf(List list) {
  std::vector<double> distinct = list.values;
  std::erase_if(distinct, [](double value) { return std::isnan(value); });
  std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  Strata strata{std::move(list.values), {}};
  for (const double value : distinct) strata.names.push_back(LabelOf(list, value));
  for (double& value : strata.places) {
    if (std::isnan(value)) continue;
    value = static_cast<double>(std::ranges::lower_bound(distinct, value) - distinct.begin());
  }
  return strata;
}

}  // namespace scnpg::server
