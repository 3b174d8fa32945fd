#include "server/ingest/table/row_warnings.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "server/base/text.h"
#include "server/base/wording.h"

namespace scnpg::server {
namespace {

bool NamesASummary(std::string_view cell) {
  constexpr auto kWords = std::to_array<std::string_view>(
      {"total", "totals", "grand total", "sum", "average", "mean", "overall", "gesamt", "summe",
       "insgesamt", "totale", "totaal", "suma", "soma", "итого", "合计", "合計"});
  std::string word = Folded(cell.substr(0, 20));
  if (word.ends_with(':')) word.pop_back();
  return std::ranges::find(kWords, word) != kWords.end();
}

// Whether the last row has a word such as "total" in a column where no other row has it.
bool IsNamedAsSummary(const Grid& grid) {
  const int64_t last = grid.rows - 1;
  if (!grid.columns[0].is_read() && NamesASummary(grid.last_row_name)) return true;
  return std::ranges::any_of(grid.slots, [&](const Grid::Slot& slot) {
    const double code = grid.at(last, slot);
    if (!slot.column->has_words() || std::isnan(code) ||
        !NamesASummary(slot.column->levels[static_cast<size_t>(code)])) {
      return false;
    }
    for (int64_t row = 0; row < last; ++row) {
      if (grid.at(row, slot) == code) return false;
    }
    return true;
  });
}

// Whether each of the last row's numbers is the sum of those above it, give or take rounding.
bool AddsUp(const Grid& grid) {
  constexpr double kRounding = 1e-3;
  int sums = 0;
  for (const Grid::Slot& slot : grid.slots) {
    const double total = grid.at(grid.rows - 1, slot);
    if (slot.column->has_words() || std::isnan(total)) continue;
    double sum = 0;
    int64_t terms = 0;
    for (int64_t row = 0; row + 1 < grid.rows; ++row) {
      const double value = grid.at(row, slot);
      if (std::isnan(value) || value == 0) continue;
      sum += value;
      ++terms;
    }
    if (!(std::abs(sum - total) <= kRounding * std::abs(total))) return false;
    sums += static_cast<int>(terms >= 3 && total != 0);
  }
  return sums >= 2;
}

// Whether the file's last row, which has become the last column, is named as a total.
bool TransposedEndsWithTotal(const Grid& grid, const Reading& reading) {
  return reading.file.transpose() && !reading.names_response() &&
         NamesASummary(grid.columns.back().name);
}

// A matrix is written by a program, and has no totals.
bool LastRowIsTotal(const Grid& grid) {
  return grid.is_text && grid.rows >= 3 && (IsNamedAsSummary(grid) || AddsUp(grid));
}

}  // namespace

bool EndsWithTotal(const Grid& grid, const Reading& reading) {
  return reading.file.transpose() ? TransposedEndsWithTotal(grid, reading) : LastRowIsTotal(grid);
}

void WarnOfTotalRow(const Grid& grid, const Reading& reading, Notes& notes) {
  if (EndsWithTotal(grid, reading)) {
    notes.Warn("the last row looks like a total of the others; leave it out with %s",
               Option("skip_footer", std::to_string(reading.file.dialect().skip_footer() + 1)));
  }
  if (reading.file.transpose() && LastRowIsTotal(grid)) {
    notes.Warn("the last column, %s, looks like a total of the others", Quoted(grid.last_row_name));
  }
}

}  // namespace scnpg::server
