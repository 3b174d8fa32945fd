#include "client/cli/summary.h"

#include <algorithm>
#include <cmath>
#include <compare>
#include <numeric>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/description.h"
#include "client/cli/format.h"
#include "client/cli/grid_table.h"
#include "client/cli/solution_cells.h"
#include "client/cpp/text.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

constexpr Table::Align kLeft = Table::Align::kLeft;
constexpr const char* kDefaultResponse = " (the last column, by default; --target names another)";
constexpr size_t kLargestShown = 10;

// As in "mcp, gamma 3".
std::string Describe(const google::protobuf::Message& choice) {
  std::string text = KindWord(choice);
  for (const auto& [name, value] : ShapesOf(choice)) {
    absl::StrAppend(&text, ", ", Dashed(name), " ", Rounded(value));
  }
  return text;
}

bool HasSeveralResponses(const v1::Result& result) {
  return !result.outputs().empty() && !result.loss().has_multinomial();
}

// Empty if the result does not say.
std::string ResponseText(const v1::Result& result) {
  if (HasSeveralResponses(result)) return Listed(result.outputs(), result.outputs_size());
  const v1::Origin& origin = result.origin();
  return origin.response() + (origin.response_is_default() ? kDefaultResponse : "");
}

std::string LossText(const v1::Result& result) {
  std::string loss = Describe(result.loss());
  if (result.loss().has_logistic()) {
    absl::StrAppend(&loss, ", label ", absl::StrJoin(result.classes().positive(), ","), " against ",
                    absl::StrJoin(result.classes().negative(), ","));
  } else if (result.loss().has_multinomial()) {
    absl::StrAppend(&loss, ", classes ", Listed(result.outputs(), result.outputs_size()));
  } else if (result.loss().has_cox()) {
    absl::StrAppend(&loss, ", ties ", Word(result.loss().cox().ties()));
    if (result.baselines_size() > 1)
      absl::StrAppend(&loss, ", ", Count(result.baselines_size()), " strata");
  }
  return loss;
}

// As in "at most 5 features".
std::string LimitText(const v1::Problem& problem) {
  return "at most " + Count(problem.max_support(), problem.has_groups() ? "group" : "feature");
}

std::string PenaltyText(const v1::Problem& problem) {
  std::string text = Describe(problem.penalty());
  if (problem.ridge() > 0) absl::StrAppend(&text, ", ridge ", Rounded(problem.ridge()));
  if (problem.has_groups()) text += ", by groups";
  if (problem.has_max_support()) absl::StrAppend(&text, ", ", LimitText(problem));
  if (problem.standardize()) text += ", on standardized features";
  return text;
}

// Where a limit alone holds the support down, there is no lambda to speak of.
bool HasLambda(const v1::Solution& solution) {
  return !solution.has_max_support() || solution.lambda() > 0;
}

void AddProblemFacts(const Outcome& outcome, Table& facts) {
  const v1::Result& result = outcome.result;
  if (const std::string response = ResponseText(result); !response.empty())
    facts.Add({HasSeveralResponses(result) ? "Responses" : "Response", response});
  facts.Add({"Loss", LossText(result)});
  facts.Add({"Penalty", PenaltyText(outcome.job.resolved().problem())});
}

void AddModelFacts(const v1::Solution& solution, const v1::Result& result, Table& facts) {
  const std::string of_all = " of " + Count(result.feature_count(), "feature");
  if (result.outputs().empty()) {
    facts.Add({"Support", Count(solution.support_size()) + of_all});
    if (!result.loss().has_cox()) facts.Add({"Intercept", Rounded(solution.intercept())});
    return;
  }
  const auto& indices = solution.coefficients().indices();
  const auto features = std::ssize(std::set(indices.begin(), indices.end()));
  facts.Add({"Support", absl::StrCat(Count(solution.support_size(), "coefficient"), ", in ",
                                     Count(features), of_all)});
  google::protobuf::RepeatedPtrField<std::string> intercepts;
  for (int k = 0; k < std::min(solution.intercepts_size(), result.outputs_size()); ++k)
    intercepts.Add(result.outputs(k) + ": " + Rounded(solution.intercepts(k)));
  facts.Add({"Intercepts", Listed(intercepts, intercepts.size())});
}

void AddQualityFacts(const v1::Solution& solution, Table& facts) {
  facts.Add({"Objective", Objective(solution.objective())});
  if (const auto& starts = solution.restart_objectives(); !starts.empty()) {
    const auto [best, worst] = std::ranges::minmax(starts);
    facts.Add({"Restarts", absl::StrCat(Count(starts.size(), "start"), " reached from ",
                                        Objective(best), " to ", Objective(worst))});
  }
  if (solution.search_moves() > 0)
    facts.Add({"Local search", Count(solution.search_moves(), "move")});
  facts.Add({"KKT residual", Magnitude(solution.kkt())});
  const v1::Certificate& certificate = solution.certificate();
  if (certificate.has_duality_gap())
    facts.Add({"Duality gap", Magnitude(certificate.duality_gap())});
  if (certificate.has_min_eigenvalue()) {
    facts.Add({"Least curvature",
               absl::StrCat(
                   Magnitude(certificate.min_eigenvalue()), " on the support",
                   certificate.min_eigenvalue_estimated() ? " (estimated)" : "",
                   certificate.strict_minimizer() ? ", so it is a strict minimizer there" : "")});
  }
}

void AddSearchOfPath(const v1::Result& result, Table& facts) {
  int64_t moves = 0;
  for (const v1::Solution& solution : result.solutions()) moves += solution.search_moves();
  if (moves == 0) return;
  const int64_t places = std::ranges::count_if(result.solutions(), &v1::Solution::search_moves);
  facts.Add({"Local search", Count(moves, "move") + " at " + Count(places, GridNoun(result))});
}

void AddRecoveryFacts(const v1::Solution& solution, Table& facts) {
  if (solution.has_recovery_error())
    facts.Add({"Recovery error", Magnitude(solution.recovery_error())});
  if (!solution.has_recovery()) return;
  const v1::Recovery& recovery = solution.recovery();
  facts.Add(
      {"True features", absl::StrCat(Count(recovery.found()), " found, ", Count(recovery.missed()),
                                     " missed, ", Count(recovery.extra()), " extra")});
}

void AddAnswerFacts(const v1::Solution& solution, const v1::Result& result, Table& facts) {
  std::string lambda = Rounded(solution.lambda());
  if (result.lambda_ref() > 0) {
    absl::StrAppendFormat(&lambda, " (ratio %.3g)", solution.lambda() / result.lambda_ref());
  }
  if (HasLambda(solution)) {
    facts.Add({"Lambda", lambda});
  } else if (result.has_cross_validation()) {
    facts.Add({"Size", Count(solution.max_support())});
  }
  AddQualityFacts(solution, facts);
  AddModelFacts(solution, result, facts);
  if (solution.has_theta()) facts.Add({"Theta", Rounded(solution.theta()) + " (estimated)"});
  const auto add_score = [&](const std::string& rows, const v1::Score& score) {
    if (IsSet(score)) facts.Add({rows + ScoreName(score), ScoreText(score)});
  };
  add_score("Training ", solution.training());
  add_score("Test ", solution.test());
  AddRecoveryFacts(solution, facts);
}

std::string LargestCoefficients(const v1::Coefficients& coefficients, const v1::Result& result) {
  if (coefficients.indices().empty()) return "";
  std::vector<int> order(coefficients.indices_size());
  std::iota(order.begin(), order.end(), 0);
  // Unlike <, this orders a NaN too. Of two equal ones, the first stays first.
  std::ranges::sort(order, [&](int a, int b) {
    const auto by_size =
        std::strong_order(std::abs(coefficients.values(a)), std::abs(coefficients.values(b)));
    return std::is_eq(by_size) ? a < b : std::is_gt(by_size);
  });
  const size_t hidden = order.size() - std::min(order.size(), kLargestShown);
  order.resize(order.size() - hidden);

  const bool several = !coefficients.outputs().empty();
  std::vector<Table::Column> columns = {{"index"}, {"name", kLeft}, {"coefficient"}};
  if (several) columns.insert(columns.end() - 1, {"output", kLeft});
  Table table(std::move(columns));
  for (const int i : order) {
    std::vector<std::string> cells = {absl::StrCat(coefficients.indices(i)), coefficients.names(i)};
    if (several) cells.push_back(result.outputs(coefficients.outputs(i)));
    cells.push_back(Rounded(coefficients.values(i)));
    table.Add(std::move(cells));
  }
  std::string text = "\n" + table.Text("  ");
  if (hidden > 0) {
    absl::StrAppend(&text, "  and ", Count(static_cast<int64_t>(hidden)),
                    " smaller; --json and --output give all\n");
  }
  return text;
}

std::string Capitalized(std::string word) {
  word.front() = absl::ascii_toupper(word.front());
  return word;
}

std::string Verdict(v1::Termination termination) {
  if (termination == v1::TERMINATION_ITERATION_LIMIT) return "Reached the iteration limit";
  if (termination == v1::TERMINATION_TIME_LIMIT) return "Reached the time limit";
  return Capitalized(Word(termination));
}

std::string Headline(const Outcome& outcome) {
  const v1::Result& result = outcome.result;
  std::string work = outcome.has_grid() ? Count(result.solutions_size(), GridNoun(result))
                                        : Count(outcome.answer()->iterations(), "iteration");
  if (result.has_cross_validation()) {
    absl::StrAppend(&work, " on ", Count(result.cross_validation().fold_count(), "fold"));
  }
  std::string text = absl::StrCat(Verdict(result.termination()), " after ", work, " and ",
                                  Seconds(result.solve_seconds()), ".\n");
  if (result.termination() == v1::TERMINATION_CONVERGED && !result.message().empty()) {
    absl::StrAppend(&text, client::Printable(result.message()), "\n");
  }
  return text;
}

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

std::string StrengthText(const Outcome& outcome) {
  const v1::Problem& problem = outcome.job.resolved().problem();
  std::vector<std::string> parts;
  if (HasLambda(*outcome.answer()))
    parts.push_back("lambda is " + Rounded(outcome.answer()->lambda()));
  if (problem.ridge() > 0) parts.push_back("the ridge is " + Rounded(problem.ridge()));
  if (problem.has_max_support()) parts.push_back("a solution has " + LimitText(problem));
  return absl::StrJoin(parts, ", ");
}

// Empty unless the search has set auto apart from another method.
std::string SearchNote(std::span<const Trial> trials) {
  int64_t moves = 0;
  bool others = false;
  for (const Trial& trial : trials) {
    const v1::Solution* const answer = trial.outcome.answer();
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

std::string Summary(const Outcome& outcome) {
  const v1::Result& result = outcome.result;
  const v1::Solution* answer = outcome.answer();
  if (answer == nullptr) return "";

  std::string text = outcome.has_grid() ? GridTable(result) + "\n" : "";
  absl::StrAppend(&text, Headline(outcome), "\n");
  Table facts({{"", kLeft}, {"", kLeft}});
  AddProblemFacts(outcome, facts);
  const bool chose_none =
      result.has_cross_validation() && std::isnan(result.cross_validation().lambda_min());
  if (chose_none) facts.Add({Capitalized(GridNoun(result)), "none could be chosen"});
  if (outcome.job.spec().has_path()) AddSearchOfPath(result, facts);
  if (outcome.job.spec().has_path() || chose_none) return text + facts.Text("  ");
  AddAnswerFacts(*answer, result, facts);
  return absl::StrCat(text, facts.Text("  "), LargestCoefficients(answer->coefficients(), result));
}

std::string ComparisonTable(std::span<const Trial> trials) {
  const auto answered = std::ranges::find_if(
      trials, [](const Trial& trial) { return trial.outcome.answer() != nullptr; });
  if (answered == trials.end()) return "";
  const v1::Solution& sample = *answered->outcome.answer();

  Table table(ComparisonColumns(sample));
  for (const Trial& trial : trials) {
    const std::string method = Dashed(Word(trial.method));
    const v1::Solution* answer = trial.outcome.answer();
    if (answer == nullptr) {
      table.AddNote(method, trial.error.empty() ? trial.outcome.result.message() : trial.error);
      continue;
    }
    std::vector<std::string> cells = {method,
                                      Objective(answer->objective()),
                                      Count(answer->support_size()),
                                      ScoreText(BestEvidence(*answer)),
                                      Magnitude(answer->kkt()),
                                      Seconds(trial.outcome.result.solve_seconds()),
                                      Count(answer->iterations())};
    for (HeadedCell& cell : RecoveryCells(*answer)) cells.push_back(std::move(cell.text));
    cells.push_back(Remark(answer->termination()));
    table.Add(std::move(cells));
  }
  const v1::Result& result = answered->outcome.result;
  return absl::StrCat(
      table.Text(), HasSeveralResponses(result) ? "\nThe responses are " : "\nThe response is ",
      client::Printable(ResponseText(result)), ".\nThe loss is ", Describe(result.loss()), ", ",
      StrengthText(answered->outcome), ", and the score is the ", EvidenceHeading(sample), ".\n",
      SearchNote(trials));
}

}  // namespace scnpg::cli
