#include "client/cli/grid_table.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/format.h"
#include "client/cli/solution_cells.h"
#include "client/cpp/text.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

using Row = std::vector<HeadedCell>;

bool SizesAreGrid(const v1::Result& result) { return result.solutions(0).has_max_support(); }

// The cells with which the row of a solution begins.
Row PlaceCells(const v1::Solution& solution, int place) {
  HeadedCell support = {"support", Count(solution.support_size())};
  if (solution.has_max_support()) return {{"size", Count(solution.max_support())}, support};
  return {{"#", Count(place + 1)}, {"lambda", Rounded(solution.lambda())}, support};
}

// Adds the recovery, and last the remarks, which have no heading.
void Finish(const v1::Solution& solution, std::string remarks, Row& row) {
  for (HeadedCell& cell : RecoveryCells(solution)) row.push_back(std::move(cell));
  row.push_back({"", std::move(remarks)});
}

std::vector<Row> PathRows(const v1::Result& result) {
  const bool moved = std::ranges::any_of(result.solutions(), &v1::Solution::search_moves);
  std::vector<Row> rows;
  for (int i = 0; i < result.solutions_size(); ++i) {
    const v1::Solution& solution = result.solutions(i);
    Row& row = rows.emplace_back(PlaceCells(solution, i));
    row.push_back({"objective", Objective(solution.objective())});
    row.push_back({"KKT", Magnitude(solution.kkt())});
    if (moved) row.push_back({"moves", Count(solution.search_moves())});
    row.push_back({EvidenceHeading(solution), ScoreText(BestEvidence(solution))});
    Finish(solution, Remark(solution.termination()), row);
  }
  return rows;
}

std::string CrossValidationRemarks(const v1::Result& result, int i) {
  const v1::CrossValidation& validation = result.cross_validation();
  std::vector<std::string> remarks = {Remark(result.solutions(i).termination())};
  if (validation.has_index_min()) {
    if (i == validation.index_min()) remarks.emplace_back("min");
    if (i == validation.index_1se()) remarks.emplace_back("1se");
    if (i == result.selected()) remarks.emplace_back("chosen");
  }
  if (validation.scored_folds(i) < validation.fold_count()) {
    remarks.push_back("only " + Count(validation.scored_folds(i), "fold"));
  }
  std::erase(remarks, "");
  return absl::StrJoin(remarks, ", ");
}

std::vector<Row> CrossValidationRows(const v1::Result& result) {
  const v1::CrossValidation& validation = result.cross_validation();
  std::vector<Row> rows;
  for (int i = 0; i < std::min(result.solutions_size(), validation.mean_size()); ++i) {
    Row& row = rows.emplace_back(PlaceCells(result.solutions(i), i));
    row.push_back({Dashed(Word(validation.measure())), Rounded(validation.mean(i))});
    row.push_back({"standard error", Rounded(validation.standard_error(i))});
    Finish(result.solutions(i), CrossValidationRemarks(result, i), row);
  }
  return rows;
}

std::string Text(const std::vector<Row>& rows) {
  if (rows.empty()) return "";
  std::vector<Table::Column> columns;
  for (const HeadedCell& cell : rows.front()) columns.push_back({cell.heading});
  columns.back().align = Table::Align::kLeft;
  Table table(columns);
  for (const Row& row : rows) {
    std::vector<std::string> cells(row.size());
    std::ranges::transform(row, cells.begin(), &HeadedCell::text);
    // A path that a newer server has resumed may know more of its later solutions.
    cells.resize(columns.size());
    cells.back() = row.back().text;
    table.Add(std::move(cells));
  }
  return table.Text("  ");
}

std::string FailureLine(const v1::CrossValidation::FoldFailure& failure, const v1::Result& result) {
  // Sizes count from 0, as the places in a grid do.
  const std::string first = SizesAreGrid(result) ? absl::StrCat("size ", failure.lambda_index())
                                                 : absl::StrCat("#", failure.lambda_index() + 1);
  const std::string places =
      failure.lambda_count() == 0
          ? absl::StrCat("from ", first, " on")
          : absl::StrCat("at ", Count(failure.lambda_count(), GridNoun(result)), ", first at ",
                         first);
  return absl::StrCat("  Fold ", failure.fold(), " has no score ", places, ": ",
                      client::Printable(failure.message()), "\n");
}

}  // namespace

const char* GridNoun(const v1::Result& result) { return SizesAreGrid(result) ? "size" : "lambda"; }

std::string GridTable(const v1::Result& result) {
  if (!result.has_cross_validation()) return Text(PathRows(result));
  std::string text = Text(CrossValidationRows(result));
  for (const auto& failure : result.cross_validation().failures())
    text += FailureLine(failure, result);
  return text;
}

}  // namespace scnpg::cli
