#include "server/export/text_cells.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/str_replace.h"
#include "nlohmann/json.hpp"
#include "server/base/text.h"

namespace scnpg::server {

std::string Exact(double value) {
  std::array<char, 32> text = {};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string CsvCell(std::string_view text) {
  std::string cell = Printable(text, SIZE_MAX);
  // A spreadsheet would run it as a formula.
  if (cell.find_first_of("=+-@") == 0) cell.insert(0, "'");
  if (cell.find_first_of(",;\"") == std::string::npos) return cell;
  return '"' + absl::StrReplaceAll(cell, {{"\"", "\"\""}}) + '"';
}

std::string CsvLabel(std::string_view label) {
  return std::isfinite(ParseNumber(label).value_or(NAN)) ? std::string(label) : CsvCell(label);
}

std::string JsonString(std::string_view text) {
  const auto plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (std::ranges::all_of(text, plain)) return '"' + std::string(text) + '"';
  return nlohmann::json(text).dump(-1, ' ', /*ensure_ascii=*/true,
                                   nlohmann::json::error_handler_t::replace);
}

std::string JsonNumber(double value) {
  if (!std::isfinite(value)) return "null";
  const std::string text = Exact(value);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

}  // namespace scnpg::server
