#include "server/ingest/table/levels.h"

#include <cmath>
#include <optional>

#include "server/base/text.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {
namespace {

// TRUE and true are one level, but AA and Aa are two.
std::string KeyOf(std::string_view cell) {
  std::string lower = cell.size() <= 5 ? Folded(cell) : "";
  const bool logical = lower == "true" || lower == "false" || lower == "yes" || lower == "no";
  return logical ? lower : Canonical(cell);
}

// A column with a gap turns 1 into 1.0 or into True, depending on the program that writes it.
std::optional<double> ValueOf(std::string_view cell) {
  std::optional<double> value = ParseTruth(cell);
  if (!value) value = ParseNumber(cell);
  if (!value) value = ParseCell(cell, v1::DECIMAL_COMMA);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

}  // namespace

double LevelCodes::Code(std::string_view cell, TableColumn& column) {
  if (column.trained != nullptr && by_spelling_.empty()) LearnTrainedLevels(column);
  const absl::string_view spelling(cell.data(), cell.size());
  if (const auto known = by_spelling_.find(spelling); known != by_spelling_.end()) {
    return known->second;
  }
  auto code = static_cast<double>(column.levels.size());
  if (const std::optional<double> value = by_value_.empty() ? std::nullopt : ValueOf(cell)) {
    const auto same = by_value_.find(*value);
    if (same != by_value_.end() && !std::isnan(same->second)) code = same->second;
  }
  code = by_key_.try_emplace(KeyOf(cell), code).first->second;
  if (code == static_cast<double>(column.levels.size())) column.levels.emplace_back(cell);
  return by_spelling_[spelling] = code;
}

void LevelCodes::LearnTrainedLevels(TableColumn& column) {
  for (const std::string& level : column.trained->levels()) {
    const auto code = static_cast<double>(column.levels.size());
    if (!by_spelling_.emplace(level, code).second) continue;
    column.levels.push_back(level);
    by_key_.emplace(KeyOf(level), code);
    // Of very many levels a model lists only some, and 01 may then be another that it left out.
    const std::optional<double> value = ValueOf(level);
    if (!value || column.trained->levels_size() < column.trained->level_count()) continue;
    if (const auto [entry, fresh] = by_value_.emplace(*value, code); !fresh) entry->second = NAN;
  }
}

}  // namespace scnpg::server
