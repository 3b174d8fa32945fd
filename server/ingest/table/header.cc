#include "server/ingest/table/header.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "absl/container/flat_hash_set.h"

namespace scnpg::server {
namespace {

using Row = Sample::Row;
using Verdict = HeaderDetector::Verdict;

// Fewer rows say little of what is usual in a column.
constexpr size_t kRowsBelowHeader = 3;

double NumberIn(const std::string& cell) {
  return ParseCell(cell, v1::DECIMAL_POINT)
      .value_or(ParseCell(cell, v1::DECIMAL_COMMA).value_or(NAN));
}

// Whether the numbers rise in even steps, as wavelengths and pandas's 0, 1, 2 do.
bool RisesEvenly(const std::vector<double>& numbers) {
  if (numbers.size() < 3 || !(numbers[1] > numbers[0])) return false;
  const double step = numbers[1] - numbers[0];
  const auto uneven = [step](double a, double b) { return !(std::abs(b - a - step) < step / 10); };
  return std::ranges::adjacent_find(numbers, uneven) == numbers.end();
}

bool RisesOrFalls(const std::vector<double>& numbers) {
  return std::ranges::adjacent_find(numbers, std::not_fn(std::less())) == numbers.end() ||
         std::ranges::adjacent_find(numbers, std::not_fn(std::greater())) == numbers.end();
}

bool IsYear(double number) {
  return number >= 1700 && number <= 2200 && number == std::floor(number);
}

}  // namespace

// How the numbers of a row differ from those below them.
struct HeaderDetector::Contrast {
  // All the row's numbers, including those that stand over empty columns.
  std::vector<double> numbers;
  // `compared` counts the numbers that stand over a column of numbers. Of those, `outlying` counts
  // the ones further from the column's values than its range, `whole` the whole numbers over
  // fractions, and `quoted` the quoted ones over cells without quotes.
  size_t compared = 0;
  size_t outlying = 0;
  size_t whole = 0;
  size_t quoted = 0;
  bool over_fractions = false;
};

HeaderDetector::HeaderDetector(std::span<const Row> rows, size_t width,
                               const MissingWords& is_missing)
    : rows_(rows), is_missing_(is_missing), numeric_(width) {
  for (size_t column = 0; column < width; ++column) {
    int balance = 0;
    for (const Row& row : rows.last(std::min<size_t>(rows.size(), 30))) {
      if (row.cells.size() < width || is_missing(row.cells[column])) continue;
      balance += IsNumber(row.cells[column]) ? 1 : -1;
    }
    numeric_[column] = balance > 0;
  }
}

bool HeaderDetector::has_numbers() const { return std::ranges::count(numeric_, true) > 0; }

HeaderDetector::Contents HeaderDetector::Examine(const Row& row) const {
  Contents contents;
  for (size_t column = 0; column < std::min(row.cells.size(), numeric_.size()); ++column) {
    const std::string& cell = row.cells[column];
    if (!numeric_[column] || is_missing_(cell)) continue;
    if (IsNumber(cell)) {
      contents.numbers.push_back(NumberIn(cell));
    } else {
      ++contents.words;
    }
  }
  return contents;
}

// Looks at the row's cells in the columns of text. Returns how many of them come again below, and
// how many do not although their column's values repeat.
std::pair<size_t, size_t> HeaderDetector::Recurrences(const Row& row) const {
  size_t recurring = 0;
  size_t outlying = 0;
  for (size_t column = 0; column < std::min(row.cells.size(), numeric_.size()); ++column) {
    if (numeric_[column] || row.cells[column].empty()) continue;
    absl::flat_hash_set<std::string_view> values;
    for (const Row& other : rows_) {
      if (column < other.cells.size()) values.insert(other.cells[column]);
    }
    const bool recurs = values.contains(row.cells[column]);
    recurring += static_cast<size_t>(recurs);
    outlying += static_cast<size_t>(!recurs && 4 * values.size() <= rows_.size());
  }
  return {recurring, outlying};
}

HeaderDetector::Contrast HeaderDetector::Compare(const Row& row) const {
  Contrast contrast;
  for (size_t column = 0; column < std::min(row.cells.size(), numeric_.size()); ++column) {
    const std::string& cell = row.cells[column];
    if (is_missing_(cell) || !IsNumber(cell)) continue;
    const double number = contrast.numbers.emplace_back(NumberIn(cell));
    std::vector<double> below;
    bool quotes = false;
    for (const Row& other : rows_) {
      if (other.cells.size() < numeric_.size() || is_missing_(other.cells[column])) continue;
      if (const double x = NumberIn(other.cells[column]); std::isfinite(x)) below.push_back(x);
      quotes = quotes || other.quoted[column];
    }
    const auto fractions =
        std::ranges::count_if(below, [](double x) { return x != std::floor(x); });
    contrast.over_fractions |= fractions > 0;
    if (!numeric_[column] || below.empty()) continue;
    ++contrast.compared;
    contrast.quoted += static_cast<size_t>(row.quoted[column] && !quotes &&
                                           cell.find_first_of(", ") == std::string::npos);
    if (below.size() < kRowsBelowHeader) continue;
    const auto [low, high] = std::ranges::minmax(below);
    contrast.outlying += static_cast<size_t>(number < 2 * low - high || number > 2 * high - low);
    contrast.whole += static_cast<size_t>(cell.find_first_of(".,") == std::string::npos &&
                                          4 * fractions > 3 * std::ssize(below));
  }
  return contrast;
}

Verdict HeaderDetector::Judge(const Row& row) const {
  const auto [recurring, outlying] = Recurrences(row);
  const auto [numbers, words] = Examine(row);
  if (words > numbers.size()) return Verdict::kHeader;
  if (numbers.empty()) {
    const bool all_words = std::ranges::none_of(row.cells, IsNumber);
    if (recurring == 0) {
      return all_words && (!has_numbers() || outlying > 0) ? Verdict::kHeader : Verdict::kData;
    }
    return 2 * recurring >= numeric_.size() || has_numbers() ? Verdict::kData : Verdict::kUnclear;
  }
  if (words > 0 && RisesEvenly(numbers)) return Verdict::kHeader;
  const Verdict verdict = JudgeNumbers(row, numbers, outlying > 0 || words > 0);
  return words > 0 && verdict < Verdict::kUnclear ? Verdict::kUnclear : verdict;
}

// Whether the row has an empty first cell above a column of distinct names, and a distinct heading
// for each other column.
bool HeaderDetector::HeadsNamedRows(const Row& row) const {
  if (!row.cells[0].empty() || numeric_[0]) return false;
  absl::flat_hash_set<std::string_view> names = {""};
  const auto is_new = [&](const Row& other) { return names.insert(other.cells[0]).second; };
  return std::ranges::all_of(rows_, is_new) &&
         absl::flat_hash_set<std::string_view>(row.cells.begin(), row.cells.end()).size() ==
             row.cells.size();
}

// Judges a row that has numbers where the data does. `other_heading` says that one of its other
// cells looks like a heading.
Verdict HeaderDetector::JudgeNumbers(const Row& row, const std::vector<double>& numbers,
                                     bool other_heading) const {
  const bool counts = numbers.size() >= 2 && numbers[0] == 0 && numbers[1] == 1;
  if (counts && row.cells[0].empty()) return Verdict::kHeader;
  if (HeadsNamedRows(row)) return Verdict::kNumberedHeader;
  const bool even = RisesEvenly(numbers);
  if (even && (other_heading || (counts && numbers.size() > 5))) return Verdict::kHeader;

  const Contrast contrast = Compare(row);
  const Verdict verdict = JudgeContrast(contrast);
  const bool runs_evenly = even && (counts || numbers.size() > 5) && contrast.over_fractions;
  return runs_evenly ? std::max(verdict, Verdict::kUnclear) : verdict;
}

Verdict HeaderDetector::JudgeContrast(const Contrast& contrast) const {
  const std::vector<double>& all = contrast.numbers;
  const auto throughout = [&](size_t count) { return count > 0 && count == contrast.compared; };
  if (throughout(contrast.quoted)) return Verdict::kNumberedHeader;
  const bool apart = throughout(contrast.outlying);
  const bool whole = throughout(contrast.whole);
  const bool years = all.size() >= 2 && std::ranges::all_of(all, IsYear);
  // Counts may lie near a year, so it is enough that most years stand apart from their columns.
  const bool mostly_apart = 2 * contrast.outlying > contrast.compared;
  if (RisesOrFalls(all) && (years ? mostly_apart || whole : apart && all.size() >= 5)) {
    return Verdict::kNumberedHeader;
  }

  const absl::flat_hash_set<double> distinct(all.begin(), all.end());
  if (all.size() < 2 || distinct.size() < all.size()) return Verdict::kData;
  if ((apart && (whole || years)) ||
      (years && all.size() >= 3 && RisesOrFalls(all) && contrast.outlying > 0)) {
    return Verdict::kUnclear;
  }
  // The first of a few rows can stand out by chance.
  const bool enough_evidence = all.size() >= 3 && rows_.size() >= 2 * kRowsBelowHeader;
  return enough_evidence && (apart || whole) ? Verdict::kOddData : Verdict::kData;
}

}  // namespace scnpg::server
