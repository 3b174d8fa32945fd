#include "server/ingest/scales.h"

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "absl/strings/str_format.h"
#include "server/base/text.h"
#include "server/base/wording.h"

namespace scnpg::server {
namespace {

constexpr double kUnevenRatio = 100;

template <typename T>
std::pair<double, double> Extremes(const Column& column) {
  const auto [low, high] =
      std::ranges::minmax(std::span(static_cast<const T*>(column.values), column.size));
  return {low, high};
}

double RangeOf(const Column& column) {
  std::pair<double, double> extremes = {1, 1};
  if (column.type == ValueType::kUint8) extremes = Extremes<uint8_t>(column);
  if (column.type == ValueType::kFloat32) extremes = Extremes<float>(column);
  if (column.type == ValueType::kFloat64) extremes = Extremes<double>(column);
  const auto [low, high] = extremes;
  return column.rows == nullptr ? high - low : std::max(high, 0.0) - std::min(low, 0.0);
}

}  // namespace

void NoteUnevenScales(Dataset& dataset) {
  // Each pair is the range of a feature and its index.
  std::pair<double, int64_t> narrowest = {0, -1};
  std::pair<double, int64_t> widest = {0, -1};
  for (int64_t j = 0; j < dataset.features.columns(); ++j) {
    const Column column = dataset.features.column(j);
    // A feature with few nonzero entries says little about its scale.
    if (column.size * 10 < dataset.features.rows()) continue;
    const double range = RangeOf(column);
    if (range > widest.first) widest = {range, j};
    if (range > 0 && (narrowest.second < 0 || range < narrowest.first)) narrowest = {range, j};
  }
  if (widest.first <= kUnevenRatio * narrowest.first) return;
  dataset.notes.Add(
      v1::Note::KIND_SCALES,
      absl::StrFormat("the features' scales differ widely: %s spans %.4g and %s only %.4g. "
                      "A penalty favours the wide ones, unless you use %s",
                      Quoted(dataset.FeatureName(widest.second)), widest.first,
                      Quoted(dataset.FeatureName(narrowest.second)), narrowest.first,
                      Option("standardize", "true")));
}

}  // namespace scnpg::server
