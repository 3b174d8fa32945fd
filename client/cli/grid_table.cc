#include "client/cli/grid_table.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/format.h"
#include "client/cli/score_table.h"
#include "client/cli/solution_cells.h"
#include "client/cpp/text.h"

namespace scnpg::cli {
namespace {

using Row = std::vector<HeadedCell>;

constexpr int kOutlineRows = 10;

bool SizesAreGrid(const v1::Result& result) { return result.solutions(0).has_max_support(); }

std::string ScoreCell(double value) { return std::isnan(value) ? "-" : Rounded(value); }

// The cells with which the row of a solution begins.
Row PlaceCells(const v1::Solution& solution, int place) {
  HeadedCell support = {"support", Count(solution.support_size())};
  if (solution.has_max_support()) return {{"size", Count(solution.max_support())}, support};
  return {{"#", Count(place + 1)}, {"lambda", Rounded(solution.lambda())}, support};
}

// Adds the recovery, and last the remarks, which have no heading.
void Finish(const v1::Solution& solution, std::vector<std::string> remarks, Row& row) {
  for (HeadedCell& cell : RecoveryCells(solution)) row.push_back(std::move(cell));
  if (solution.unrelaxed()) remarks.emplace_back("not relaxed");
  std::erase(remarks, "");
  row.push_back({"", absl::StrJoin(remarks, ", ")});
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
    std::vector<std::string> remarks = {Remark(solution.termination())};
    if (i < result.criterion_values_size()) {
      const double value = result.criterion_values(i);
      row.push_back({CriterionName(result.criterion()), ScoreCell(value)});
      if (i == result.selected() && !std::isnan(value)) remarks.emplace_back("chosen");
    }
    Finish(solution, std::move(remarks), row);
  }
  return rows;
}

std::vector<std::string> CrossValidationRemarks(const v1::Result& result, int i) {
  const v1::CrossValidation& validation = result.cross_validation();
  std::vector<std::string> remarks = {Remark(result.solutions(i).termination())};
  if (validation.has_index_min()) {
    if (i == validation.index_min())
      remarks.emplace_back(HigherIsBetter(validation.measure()) ? "best" : "min");
    if (i == validation.index_1se()) remarks.emplace_back("1se");
    if (i == result.selected()) remarks.emplace_back("chosen");
  }
  if (validation.scored_folds(i) < validation.fold_count() * std::max(1, validation.repeats())) {
    remarks.push_back("only " + Count(validation.scored_folds(i), "fold"));
  }
  return remarks;
}

std::vector<Row> CrossValidationRows(const v1::Result& result) {
  const v1::CrossValidation& validation = result.cross_validation();
  std::vector<Row> rows;
  for (int i = 0; i < std::min(result.solutions_size(), validation.mean_size()); ++i) {
    Row& row = rows.emplace_back(PlaceCells(result.solutions(i), i));
    row.push_back(
        {MeasureName(validation.measure(), result.loss()), ScoreCell(validation.mean(i))});
    row.push_back({"standard error", ScoreCell(validation.standard_error(i))});
    Finish(result.solutions(i), CrossValidationRemarks(result, i), row);
  }
  return rows;
}

std::string GridText(const std::vector<Row>& rows) {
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
  if (!result.has_cross_validation()) return GridText(PathRows(result));
  std::string text = GridText(CrossValidationRows(result));
  for (const auto& failure : result.cross_validation().failures())
    text += FailureLine(failure, result);
  return text;
}

std::string PathOutline(const v1::Result& result) {
  std::vector<Row> rows = PathRows(result);
  const auto count = static_cast<int>(rows.size());
  std::string note;
  // The note about omitted rows takes a line too, so it must replace more than one row.
  if (count > kOutlineRows + 2) {
    std::set<int> places;
    for (int k = 0; k < kOutlineRows; ++k) places.insert(k * (count - 1) / (kOutlineRows - 1));
    const auto unconverged =
        std::ranges::find_if(result.solutions(), [](const v1::Solution& solution) {
          return solution.termination() != v1::TERMINATION_CONVERGED;
        });
    places.insert(std::min(count - 1, static_cast<int>(unconverged - result.solutions().begin())));
    std::vector<Row> few;
    few.reserve(places.size());
    for (const int place : places) few.push_back(std::move(rows[place]));
    rows = std::move(few);
    note = Paragraph(absl::StrCat("These are ", rows.size(), " of ", Count(count, GridNoun(result)),
                                  "; --full lists all."));
  }
  return GridText(rows) + note;
}

}  // namespace scnpg::cli
