#include "server/ingest/table/cell.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "scnpg/v1/description.pb.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

using Words = std::span<const std::string_view>;

constexpr auto kSpaces = std::to_array<std::string_view>({" ", "\t", "\u00A0", "\u202F", "\u2009"});
constexpr auto kApostrophes = std::to_array<std::string_view>({"'", "\u2019"});
constexpr auto kCurrencies = std::to_array<std::string_view>({"$", "€", "£", "¥", "₹"});
constexpr auto kMinuses = std::to_array<std::string_view>({"-", "\u2212"});
constexpr auto kPercent = std::to_array<std::string_view>({"%"});
constexpr auto kMonths = std::to_array<std::string_view>(
    {"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"});
// Any double can be written out in full within this.
constexpr size_t kLongestNumber = 2000;

bool TakeFront(std::string_view& text, Words words) {
  const auto word = std::ranges::find_if(words, [&](auto w) { return text.starts_with(w); });
  if (word != words.end()) text.remove_prefix(word->size());
  return word != words.end();
}

bool TakeBack(std::string_view& text, Words words) {
  const auto word = std::ranges::find_if(words, [&](auto w) { return text.ends_with(w); });
  if (word != words.end()) text.remove_suffix(word->size());
  return word != words.end();
}

std::string_view TakeDigits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

// Appends the digits of a whole part such as 1,234,567 or, as in India, 12,34,567.
bool TakeWholePart(std::string_view& text, std::string_view other_mark, std::string& plain) {
  const std::string_view first = TakeDigits(text);
  plain += first;
  size_t last_group = 0;
  while (TakeFront(text, {&other_mark, 1}) || TakeFront(text, kApostrophes) ||
         TakeFront(text, kSpaces)) {
    const std::string_view group = TakeDigits(text);
    const bool indian = group.size() == 2 && other_mark == "," && last_group != 3;
    if (first.empty() || first.size() > 3 || first[0] == '0' || (group.size() != 3 && !indian)) {
      return false;
    }
    plain += group;
    last_group = group.size();
  }
  return last_group != 2;
}

// Parses a number with separators, a currency or a percent sign, by rewriting it in plain form.
std::optional<double> ParseFormatted(std::string_view cell, v1::Decimal decimal) {
  if (cell.size() > kLongestNumber) return std::nullopt;
  // Accountants put a negative amount in brackets.
  bool negative = cell.starts_with('(') && cell.ends_with(')') &&
                  cell.find_first_of(".,$") != std::string_view::npos;
  if (negative) cell = cell.substr(1, cell.size() - 2);
  // Ledgers put the minus sign behind the amount. Without a decimal mark, "2-" is more likely a
  // grade.
  negative = negative || (cell.find_first_of(".,") != std::string_view::npos &&
                          !cell.starts_with('-') && TakeBack(cell, kMinuses));
  const bool percent = TakeBack(cell, kPercent);
  const bool currency_behind = !percent && TakeBack(cell, kCurrencies);
  negative = negative || TakeFront(cell, kMinuses);
  if (!percent && !currency_behind) TakeFront(cell, kCurrencies);
  cell = Trimmed(cell);
  negative = negative || TakeFront(cell, kMinuses);
  if (!negative && cell.starts_with('+')) cell.remove_prefix(1);

  const bool comma = decimal == v1::DECIMAL_COMMA;
  std::string plain = negative ? "-" : "";
  if (!TakeWholePart(cell, comma ? "." : ",", plain)) return std::nullopt;
  if (cell.starts_with(comma ? ',' : '.')) {
    cell.remove_prefix(1);
    plain.append(".").append(TakeDigits(cell));
  }
  if (!cell.empty() && (percent || absl::ascii_tolower(cell[0]) != 'e')) return std::nullopt;
  // An exponent keeps 12.3% as exact as 0.123.
  return ParseNumber(plain.append(percent ? "e-2" : cell));
}

}  // namespace

std::string_view Trimmed(std::string_view cell) {
  const auto plain = [](char c) { return c > ' '; };
  if (cell.empty() || (plain(cell.front()) && plain(cell.back()))) return cell;
  while (TakeFront(cell, kSpaces) || TakeBack(cell, kSpaces)) {
  }
  return cell;
}

std::optional<double> ParseCell(std::string_view cell, v1::Decimal decimal) {
  if (decimal != v1::DECIMAL_COMMA || cell.find_first_of(".,") == std::string_view::npos) {
    // NOLINTNEXTLINE(bugprone-optional-value-conversion): a copy of the optional is much slower.
    if (const std::optional<double> number = ParseNumber(cell)) return *number;
  }
  if (cell.empty() || absl::ascii_isalpha(cell.front())) return std::nullopt;
  return ParseFormatted(cell, decimal);
}

bool IsNumber(std::string_view cell) {
  return ParseCell(cell, v1::DECIMAL_POINT) || ParseCell(cell, v1::DECIMAL_COMMA);
}

bool IsNumberWithMark(std::string_view cell) {
  return IsNumber(cell) && cell.find_first_of(".,") != std::string_view::npos;
}

v1::Decimal OtherMark(v1::Decimal decimal) {
  return decimal == v1::DECIMAL_COMMA ? v1::DECIMAL_POINT : v1::DECIMAL_COMMA;
}

std::optional<double> ParseTruth(std::string_view cell) {
  const absl::string_view word(cell.data(), cell.size());
  if (absl::EqualsIgnoreCase(word, "true")) return 1;
  return absl::EqualsIgnoreCase(word, "false") ? std::optional(0.0) : std::nullopt;
}

std::optional<Flagged> SplitFlag(std::string_view cell) {
  constexpr auto kStars = std::to_array<std::string_view>({"*", "†", "‡"});
  constexpr size_t kMostLetters = 3;
  std::string_view value = cell;
  while (TakeBack(value, kStars)) {
  }
  // Eurostat's usual flags are b, e and p: a break in the series, an estimate and a provisional
  // figure.
  bool usual = value.size() < cell.size();
  if (!usual) {
    const size_t space = cell.find_last_not_of("bcdefnprsuz");
    if (space == std::string_view::npos || cell[space] != ' ' ||
        cell.size() - space > kMostLetters + 1) {
      return std::nullopt;
    }
    value = cell.substr(0, space);
    usual = cell.find_last_not_of("bep") == space;
  }
  value = Trimmed(value);
  if (value.empty()) return std::nullopt;
  return Flagged{value, usual && value.find_first_of(".,") != std::string_view::npos};
}

bool NamesAnIdentifier(const std::string& heading) {
  constexpr auto kWords = std::to_array<std::string_view>(
      {"id", "uid", "uuid", "index", "no", "nr", "key", "name", "names", "rownames", "row"});
  if (heading.ends_with("Id") || heading.ends_with("ID")) return true;
  const std::string lower = Folded(heading);
  const std::string_view last = std::string_view(lower).substr(lower.find_last_of(" _.-") + 1);
  return std::ranges::find(kWords, last) != kWords.end();
}

std::string_view UnitOf(std::string_view cell) {
  const size_t end = cell.find_last_of("0123456789") + 1;
  return IsNumber(cell.substr(0, end)) ? Trimmed(cell.substr(end)) : "";
}

bool LooksLikeDate(std::string_view cell) {
  const std::string lower = Folded(cell.substr(0, 30));
  std::string_view text = lower;
  int numbers = 0;
  int months = 0;
  while (!text.empty() && numbers + months < 3) {
    if (TakeFront(text, kMonths)) {
      ++months;
      while (!text.empty() && absl::ascii_isalpha(text[0])) text.remove_prefix(1);
    } else if (const size_t digits = TakeDigits(text).size(); digits == 0 || digits > 4) {
      return false;
    } else if (++numbers == 1 && text.starts_with(':')) {
      return true;
    }
    text.remove_prefix(std::min(text.find_first_not_of("-/., "), text.size()));
  }
  return numbers + months == 3 && months <= 1;
}

MissingWords::MissingWords(const v1::Dialect& dialect, v1::Decimal decimal)
    : words_(dialect.missing_words().begin(), dialect.missing_words().end()), decimal_(decimal) {
  static const auto& defaults =
      *new std::vector<std::string>(absl::StrSplit(v1::Dialect::descriptor()
                                                       ->FindFieldByName("missing_words")
                                                       ->options()
                                                       .GetExtension(v1::describe)
                                                       .default_value(),
                                                   ','));
  if (words_.empty()) words_ = defaults;
  for (const std::string& word : words_) {
    const std::optional<double> number = ParseNumber(word);
    if (number && !std::isnan(*number)) numbers_.push_back(*number);
  }
}

bool MissingWords::operator()(std::string_view cell) const {
  const auto spells = [cell](const std::string& word) {
    return word.size() == cell.size() && absl::EqualsIgnoreCase(word, {cell.data(), cell.size()});
  };
  if (cell.empty() || std::ranges::any_of(words_, spells)) return true;
  return !numbers_.empty() &&
         std::ranges::count(numbers_, ParseCell(cell, decimal_).value_or(NAN)) > 0;
}

}  // namespace scnpg::server
