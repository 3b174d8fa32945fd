#include "server/ingest/table/sample.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <string_view>
#include <utility>

#include "server/base/errors.h"
#include "server/ingest/row_names.h"
#include "server/ingest/table/cell.h"
#include "server/ingest/table/rows.h"

namespace scnpg::server {
namespace {

// A sample ends at the limit on lines or on bytes, but has a few rows however long they are.
constexpr size_t kMostLines = 300;
constexpr size_t kMostBytes = kMiB / 4;
constexpr size_t kLeastLines = 4;
constexpr double kTie = 1e-9;

// Of equally good delimiters, the first in this list is taken.
constexpr std::array kDelimiters = {v1::DELIMITER_TAB, v1::DELIMITER_SEMICOLON, v1::DELIMITER_BAR,
                                    v1::DELIMITER_COMMA, v1::DELIMITER_SPACE};

// Whole lines from the first that is not blank, and how many come before that one.
struct Head {
  std::string text;
  int64_t lines_above = 0;
};

Head ReadHead(Input& input, int64_t lines_to_skip) {
  Head head;
  size_t lines = 0;
  while (lines < kMostLines && (lines < kLeastLines || head.text.size() < kMostBytes) &&
         head.text.size() <= RowReader::kMaxRowBytes) {
    const std::string_view text = input.Peek(1);
    if (text.empty()) break;
    const auto* const ending =
        std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; });
    const std::string_view part(text.begin(), ending);
    const bool skipped = head.lines_above < lines_to_skip;
    if (!skipped) head.text += part;
    input.Skip(part.size());
    if (ending == text.end()) continue;
    input.SkipLineEnd();
    if (head.text.empty()) {
      ++head.lines_above;
      continue;
    }
    lines += static_cast<size_t>(!head.text.ends_with('\n'));
    head.text += '\n';
  }
  return head;
}

// Excel reads a first line such as "sep=;".
std::optional<v1::Delimiter> TakeDeclaration(Head& head) {
  for (const v1::Delimiter delimiter : kDelimiters) {
    const std::string line = std::string("sep=") + CharacterOf(delimiter) + '\n';
    if (!head.text.starts_with(line)) continue;
    head.text.erase(0, line.size());
    ++head.lines_above;
    return delimiter;
  }
  return std::nullopt;
}

struct Candidate {
  Sample sample;
  // The score is higher the more the rows agree in width, and the more their cells are numbers
  // rather than text that holds other delimiters.
  double score = 0;
  absl::Status status;
};

bool HoldsNumber(std::string_view cell) {
  const std::optional<Flagged> flagged = SplitFlag(cell);
  return IsNumber(flagged && flagged->sure ? flagged->value : cell);
}

Candidate Split(const Head& head, const std::string& name, v1::Delimiter delimiter) {
  Input input({name, head.text}, {});
  RowReader reader(input, delimiter);
  reader.CountStrayDelimiters();
  Candidate candidate{{delimiter, {}, 0}, 0, {}};
  std::vector<Sample::Row>& rows = candidate.sample.rows;
  struct Tally {
    double weight = 0;
    double plausibility = 0;
  };
  std::map<size_t, Tally> by_width;
  double total = 0;
  int rows_with_numbers = 0;
  size_t last_width = 0;
  while (reader.Next()) {
    const auto cells = reader.cells();
    rows.push_back({{cells.begin(), cells.end()},
                    {},
                    head.lines_above + reader.line(),
                    head.lines_above + reader.last_line()});
    for (size_t k = 0; k < cells.size(); ++k) rows.back().quoted.push_back(reader.is_quoted(k));
    const auto numbers = std::ranges::count_if(cells, HoldsNumber);
    // Titles come first, so later rows weigh more, and comments next to nothing. So does the text
    // of a footer, which ends the rows that have numbers.
    const bool comment = cells[0].starts_with('#') && !reader.is_quoted(0);
    const bool footer = numbers == 0 && rows_with_numbers >= 2 && cells.size() < last_width;
    if (numbers > 0) {
      ++rows_with_numbers;
      last_width = cells.size();
    }
    const double weight = comment || footer ? 0.01 : static_cast<double>(rows.size());
    Tally& tally = by_width[cells.size()];
    tally.weight += weight;
    tally.plausibility +=
        weight * (1 + static_cast<double>(numbers - 2 * reader.stray_delimiters()) /
                          static_cast<double>(cells.size()));
    total += weight;
  }
  candidate.status = reader.status();
  if (rows.empty()) return candidate;
  const auto& [width, tally] = *std::ranges::max_element(
      by_width, {}, [](const auto& entry) { return entry.second.weight; });
  candidate.sample.usual_width = width;
  // One column is what is left if no delimiter makes sense.
  candidate.score = width > 1 ? tally.plausibility / total : 0.5;
  return candidate;
}

// Whether splitting at white space only finds the same columns as tabs do, or only cuts up phrases.
bool AddsNothing(const Sample& by_spaces, const Sample& rival) {
  if (rival.delimiter == v1::DELIMITER_TAB && rival.usual_width == by_spaces.usual_width)
    return true;
  return std::ranges::none_of(
             by_spaces.rows,
             [](const Sample::Row& row) { return std::ranges::any_of(row.cells, IsNumber); }) &&
         std::ranges::any_of(by_spaces.rows, [&](const Sample::Row& row) {
           return row.cells.size() != by_spaces.usual_width;
         });
}

// Whether the commas are the decimal marks of a single column. A heading or a whole number that
// stands alone on its line shows that, unless the first cells only count the rows, as R writes
// them.
bool CutsNumbersInTwo(const Sample& by_commas, bool decimal_commas) {
  const MissingWords is_missing(v1::Dialect::default_instance());
  std::vector<std::string_view> wholes;
  bool alone = false;
  for (const Sample::Row& row : by_commas.rows) {
    const std::vector<std::string>& cells = row.cells;
    if (cells.size() == 1 && (wholes.empty() || IsNumber(cells[0]) || is_missing(cells[0]))) {
      alone = true;
    } else if (cells.size() == 2 && !row.quoted[0] && !row.quoted[1] && !cells[1].empty() &&
               ParseCell(cells[0] + "," + cells[1], v1::DECIMAL_COMMA)) {
      wholes.push_back(cells[0]);
    } else {
      return false;
    }
  }
  return decimal_commas || (alone && !(wholes.size() >= 3 && OnlyCount(wholes)));
}

}  // namespace

absl::StatusOr<Sample> TakeSample(Input& input, const v1::Dialect& given, bool decimal_commas) {
  Head head = ReadHead(input, given.skip_lines());
  SCNPG_RETURN_IF_ERROR(input.status());
  v1::Delimiter known = TakeDeclaration(head).value_or(v1::DELIMITER_UNSPECIFIED);
  if (given.delimiter() != v1::DELIMITER_UNSPECIFIED) known = given.delimiter();

  std::optional<Candidate> best;
  for (const v1::Delimiter delimiter : kDelimiters) {
    const bool absent = best && head.text.find(CharacterOf(delimiter)) == std::string::npos &&
                        delimiter != v1::DELIMITER_SPACE;
    if (known == v1::DELIMITER_UNSPECIFIED ? absent : delimiter != known) continue;
    Candidate candidate = Split(head, input.name(), delimiter);
    if (best && delimiter == v1::DELIMITER_SPACE && AddsNothing(candidate.sample, best->sample))
      continue;
    if (!best || candidate.score > best->score + kTie) best = std::move(candidate);
  }
  if (known == v1::DELIMITER_UNSPECIFIED && best->sample.delimiter == v1::DELIMITER_COMMA &&
      CutsNumbersInTwo(best->sample, decimal_commas)) {
    best = Split(head, input.name(), v1::DELIMITER_SEMICOLON);
  }
  if (!best->sample.rows.empty()) return std::move(best->sample);
  SCNPG_RETURN_IF_ERROR(best->status);
  return Error(Reason::kInvalidData, "%s has no rows", input.name());
}

}  // namespace scnpg::server
