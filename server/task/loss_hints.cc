#include "server/task/loss_hints.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/ascii.h"
#include "server/base/text.h"
#include "server/base/wording.h"
#include "server/ingest/matrices.h"

namespace scnpg::server {
namespace {

using Words = std::span<const std::string_view>;

constexpr auto kTimes = std::to_array<std::string_view>(
    {"time", "futime", "survtime", "survival", "survivaltime", "ostime", "timetoevent"});
constexpr auto kEvents = std::to_array<std::string_view>(
    {"event", "status", "fustat", "dead", "death", "died", "osevent", "osstatus"});
constexpr auto kClasses = std::to_array<std::string_view>(
    {"class", "label", "category", "group", "type", "subtype", "species"});
constexpr size_t kMostClasses = 20;
constexpr size_t kLeastRowsPerClass = 3;

// Whether `name` is one of `words`, ignoring case, spaces and punctuation.
bool IsAmong(const std::string& name, Words words) {
  std::string plain = absl::AsciiStrToLower(name);
  std::erase_if(plain, [](char c) { return absl::ascii_ispunct(c) || c == ' '; });
  return std::ranges::count(words, plain) > 0;
}

std::optional<int64_t> FindFeature(const Dataset& data, Words words) {
  const auto found = std::ranges::find_if(
      data.feature_names, [&](const std::string& name) { return IsAmong(name, words); });
  if (found == data.feature_names.end()) return std::nullopt;
  return found - data.feature_names.begin();
}

bool IsZeroOrOne(const Column& column) {
  bool binary = true;
  ForEachEntry(column, [&](int64_t /*row*/, double value) {
    binary = binary && (value == 0 || value == 1);
  });
  return binary;
}

void WarnOfCensoredTimes(const Dataset& data, Plan& plan) {
  const std::optional<int64_t> event = FindFeature(data, kEvents);
  if (!event || !IsZeroOrOne(data.features.column(*event))) return;
  const std::string& name = data.feature_names[*event];
  plan.notes.Warn(
      "the response %s is fitted as if no time were censored, with %s as a feature; "
      "for survival times, use %s and %s",
      Quoted(plan.origin.response()), Quoted(name), Option("loss", "cox"), Option("event", name));
}

void WarnOfEventsAsClasses(const Dataset& data, Plan& plan) {
  const std::optional<int64_t> time = FindFeature(data, kTimes);
  if (!time) return;
  const std::string& name = data.feature_names[*time];
  plan.notes.Warn(
      "the last column, %s, is fitted as two classes, with %s as a feature; for "
      "survival times, use %s and %s",
      Quoted(plan.origin.response()), Quoted(name), Option("target", name),
      Option("event", plan.origin.response()));
}

void WarnOfClassesAsNumbers(Plan& plan) {
  const std::vector<double> values = DistinctValues(plan.problem.response, kMostClasses);
  const auto is_whole = [](double value) { return value == std::floor(value); };
  const bool repeated = plan.problem.response.size() >= kLeastRowsPerClass * values.size();
  if (values.size() < 3 || !repeated || !std::ranges::all_of(values, is_whole)) return;
  plan.notes.Warn(
      "the response %s has only %d whole numbers, which are fitted as amounts; if they "
      "stand for classes, use %s",
      Quoted(plan.origin.response()), values.size(), Option("loss", "multinomial"));
}

}  // namespace

void WarnOfUnsuitedLoss(const v1::Loss& loss, const Dataset& data, Plan& plan) {
  const std::string& response = plan.origin.response();
  // Only a header has names that a person chose.
  if (!plan.outputs.empty() || !data.coding || !data.coding->has_header()) return;
  if (loss.has_squared() && IsAmong(response, kTimes)) WarnOfCensoredTimes(data, plan);
  if (loss.has_squared() && IsAmong(response, kClasses)) WarnOfClassesAsNumbers(plan);
  if (loss.has_logistic() && plan.origin.response_is_default() && IsAmong(response, kEvents))
    WarnOfEventsAsClasses(data, plan);
}

}  // namespace scnpg::server
