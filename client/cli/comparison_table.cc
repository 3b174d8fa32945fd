#include "client/cli/comparison_table.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/format.h"
#include "client/cli/problem_text.h"
#include "client/cli/solution_cells.h"
#include "client/cpp/text.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

std::vector<Table::Column> ComparisonColumns(const v1::Solution& sample) {
  std::vector<Table::Column> columns = {
      {"Method", kLeft}, {"Obj"},
      {"NNZ"},           {sample.training().has_accuracy() ? "Acc" : ScoreName(sample.training())},
      {"KKT"},           {"Time"},
      {"Iterations"}};
  for (const HeadedCell& cell : RecoveryCells(sample))
    columns.push_back({Capitalized(cell.heading)});
  columns.push_back({"", kLeft});
  return columns;
}

std::string StrengthText(const FinishedJob& finished) {
  const v1::Problem& problem = finished.problem();
  std::vector<std::string> parts;
  if (HasLambda(*finished.answer()))
    parts.push_back("lambda is " + Rounded(finished.answer()->lambda()));
  if (problem.ridge() > 0) parts.push_back("the ridge is " + Rounded(problem.ridge()));
  if (problem.has_max_support()) parts.push_back("a solution has " + LimitText(problem));
  return absl::StrJoin(parts, ", ");
}

// Returns a note if auto's local search made a move and other methods ran too, since they may then
// have found different minima.
std::string SearchNote(std::span<const Trial> trials) {
  int64_t moves = 0;
  bool others = false;
  for (const Trial& trial : trials) {
    const v1::Solution* const answer = trial.finished.answer();
    if (answer == nullptr) continue;
    moves = std::max(moves, answer->search_moves());
    others = others || trial.method != v1::METHOD_AUTO;
  }
  if (moves == 0 || !others) return "";
  return absl::StrCat("Only auto has a local search, which made ", Count(moves, "move"),
                      " and counts in its time. The other methods\nkeep their first minimum, which "
                      "may be another one. With --no-search, auto does so too.\n");
}

}  // namespace

std::string ComparisonTable(std::span<const Trial> trials) {
  const auto answered = std::ranges::find_if(
      trials, [](const Trial& trial) { return trial.finished.answer() != nullptr; });
  if (answered == trials.end()) return "";
  const v1::Solution& sample = *answered->finished.answer();

  Table table(ComparisonColumns(sample));
  for (const Trial& trial : trials) {
    const std::string method = Dashed(Word(trial.method));
    const v1::Solution* answer = trial.finished.answer();
    if (answer == nullptr) {
      table.AddNote(method, trial.error.empty() ? trial.finished.result.message() : trial.error);
      continue;
    }
    std::vector<std::string> cells = {method,
                                      Objective(answer->objective()),
                                      Count(answer->support_size()),
                                      ScoreText(BestEvidence(*answer)),
                                      Magnitude(answer->kkt()),
                                      Seconds(trial.finished.result.solve_seconds()),
                                      Count(answer->iterations())};
    for (HeadedCell& cell : RecoveryCells(*answer)) cells.push_back(std::move(cell.text));
    cells.push_back(Remark(answer->termination()));
    table.Add(std::move(cells));
  }
  const v1::Result& result = answered->finished.result;
  return absl::StrCat(
      table.Text(), HasSeveralResponses(result) ? "\nThe responses are " : "\nThe response is ",
      client::Printable(ResponseText(result)), ".\nThe loss is ", Describe(result.loss()), ", ",
      StrengthText(answered->finished), ", and the score is the ", EvidenceHeading(sample), ".\n",
      SearchNote(trials));
}

}  // namespace scnpg::cli
