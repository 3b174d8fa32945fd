#include "client/cli/feature_table.h"

#include <algorithm>
#include <cmath>
#include <compare>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/format.h"

namespace scnpg::cli {
namespace {

constexpr int kMostStable = 20;
constexpr int kRunnersUp = 5;
// The length of the bar of a feature that every half picked.
constexpr int kFrequencyBarLength = 20;

bool HasEffects(const v1::Coefficients& coefficients) {
  return coefficients.effects_size() == coefficients.values_size();
}

// For a feature with a wide spread, the ratio for one unit is close to 1 and needs more digits.
std::string Ratio(double coefficient) {
  const double ratio = std::exp(coefficient);
  if (ratio < 1e-300) return "<1e-300";
  if (ratio > 1e300) return ">1e300";
  return std::abs(coefficient) < 0.01 ? absl::StrFormat("%.6f", ratio) : Brief(ratio);
}

}  // namespace

std::vector<int> ByImportance(const v1::Coefficients& coefficients) {
  const auto& sizes = HasEffects(coefficients) ? coefficients.effects() : coefficients.values();
  std::vector<int> order(sizes.size());
  std::iota(order.begin(), order.end(), 0);
  // Unlike <, this orders a NaN too.
  std::ranges::stable_sort(order, [&](int a, int b) {
    return std::is_gt(std::strong_order(std::abs(sizes[a]), std::abs(sizes[b])));
  });
  return order;
}

std::string FeatureTable(const v1::Coefficients& coefficients, const v1::Result& result,
                         size_t limit) {
  if (coefficients.indices().empty()) return "";
  std::vector<int> order = ByImportance(coefficients);
  const auto hidden = static_cast<int64_t>(order.size() - std::min(order.size(), limit));
  order.resize(std::min(order.size(), limit));

  const bool several = !coefficients.outputs().empty();
  const bool effects = HasEffects(coefficients);
  const bool ratios = !result.ratio().empty();
  std::vector<Table::Column> columns = {{"feature", kLeft}};
  if (several) columns.push_back({"output", kLeft});
  columns.push_back({"coefficient"});
  if (effects) columns.push_back({"effect"});
  if (ratios) columns.push_back({result.ratio() + " ratio"});
  if (ratios && effects) columns.push_back({"per SD"});
  Table table(std::move(columns));
  for (const int i : order) {
    std::vector<std::string> cells = {coefficients.names(i)};
    if (several) cells.push_back(result.outputs(coefficients.outputs(i)));
    cells.push_back(Rounded(coefficients.values(i)));
    if (effects) cells.push_back(Brief(coefficients.effects(i)));
    if (ratios) cells.push_back(Ratio(coefficients.values(i)));
    if (ratios && effects) cells.push_back(Ratio(coefficients.effects(i)));
    table.Add(std::move(cells));
  }
  std::string note;
  if (hidden > 0) note = absl::StrCat("and ", Count(hidden), " smaller; --full lists all.");
  if (effects)
    absl::StrAppend(&note, note.empty() ? "" : " ", "effect = coefficient x the feature's SD");
  return table.Text("  ") + (note.empty() ? "" : Paragraph(note));
}

std::string FrequencyTable(const v1::Stability& stability, bool full) {
  const auto& features = stability.frequencies();
  if (features.empty()) return "";
  const auto stable =
      static_cast<int>(std::ranges::count_if(features, &v1::Stability::Feature::stable));
  const int wanted =
      stable > kMostStable ? kMostStable : std::max(stable + kRunnersUp, 2 * kRunnersUp);
  const int shown = full ? features.size() : std::min(features.size(), wanted);

  Table table({{"feature", kLeft}, {"frequency"}, {"", kLeft}, {"", kLeft}});
  for (int i = 0; i < shown; ++i) {
    const v1::Stability::Feature& feature = features[i];
    const auto length =
        std::lround(std::clamp(feature.frequency(), 0.0, 1.0) * kFrequencyBarLength);
    table.Add({feature.name(), absl::StrFormat("%.2f", feature.frequency()),
               std::string(length, feature.stable() ? '#' : '.'),
               feature.stable() ? "stable" : ""});
  }
  std::string text = table.Text("  ");
  if (shown == features.size()) return text;
  std::string more = absl::StrCat("and ", Count(features.size() - shown), " more");
  if (stable > shown) absl::StrAppend(&more, ", ", Count(stable - shown), " of them stable");
  return text + Paragraph(more + "; --full lists all.");
}

}  // namespace scnpg::cli
