#include "client/cli/answer_facts.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/description.h"
#include "client/cli/feature_table.h"
#include "client/cli/grid_table.h"
#include "client/cli/score_table.h"
#include "client/cli/solution_cells.h"

namespace scnpg::cli {
namespace {

using Names = google::protobuf::RepeatedPtrField<std::string>;

std::string PlaceText(const v1::Solution& solution) {
  return solution.has_max_support() ? "size " + Count(solution.max_support())
                                    : Brief(solution.lambda());
}

// Why the answer is this point of the grid, or "" without a grid.
std::string ChoiceText(const FinishedJob& finished) {
  const v1::Result& result = finished.result;
  if (result.criterion() != v1::CRITERION_UNSPECIFIED &&
      result.selected() < result.criterion_values_size()) {
    const bool cut = std::ranges::any_of(result.criterion_values(),
                                         [](double value) { return std::isnan(value); });
    return absl::StrCat(", with the lowest ", CriterionName(result.criterion()), ", ",
                        Rounded(result.criterion_values(result.selected())),
                        cut ? "; a support above half the rows is no candidate" : "");
  }
  if (finished.is_plain_path()) return ", the last; --select chooses one";
  const v1::CrossValidation& validation = result.cross_validation();
  if (!validation.has_index_min() || !validation.has_index_1se()) return "";
  if (std::max(validation.index_min(), validation.index_1se()) >= result.solutions_size())
    return "";
  if (result.selected() != validation.index_min())
    return ", within 1 SE of the best, " + PlaceText(result.solutions(validation.index_min()));
  if (validation.index_1se() == validation.index_min()) return ", the best";
  return ", the best; --select 1se gives " + PlaceText(result.solutions(validation.index_1se()));
}

void AddPlaceFact(const FinishedJob& finished, Facts& facts) {
  const v1::Solution& solution = *finished.answer();
  if (!HasLambda(solution)) {
    if (finished.has_grid())
      facts.Add("Size", Count(solution.max_support()) + ChoiceText(finished));
    return;
  }
  std::string lambda = Rounded(solution.lambda());
  if (const double reference = finished.result.lambda_ref(); reference > 0)
    absl::StrAppendFormat(&lambda, " (ratio %.3g)", solution.lambda() / reference);
  facts.Add("Lambda", lambda + ChoiceText(finished));
}

std::string SupportText(const v1::Solution& solution, const v1::Result& result) {
  const std::string of_all = " of " + Count(result.feature_count(), "feature");
  if (result.outputs().empty()) return Count(solution.support_size()) + of_all;
  const auto& indices = solution.coefficients().indices();
  const auto features = std::ssize(std::set(indices.begin(), indices.end()));
  return absl::StrCat(Count(solution.support_size(), "coefficient"), ", in ", Count(features),
                      of_all);
}

// When each column is a group, returns the columns that have coefficients, the most important
// first.
Names ColumnGroups(const v1::Coefficients& coefficients, const v1::Coding& coding) {
  std::map<std::string, std::string> columns;
  for (const v1::Column& column : coding.columns()) {
    if (column.levels().empty()) columns[column.name()] = column.name();
    for (const std::string& level : column.levels())
      columns[column.name() + "=" + level] = column.name();
  }
  Names groups;
  std::set<std::string> seen;
  for (const int i : ByImportance(coefficients)) {
    const auto column = columns.find(coefficients.names(i));
    const std::string& name = column == columns.end() ? coefficients.names(i) : column->second;
    if (seen.insert(name).second) *groups.Add() = name;
  }
  return groups;
}

// The features of a path in the order in which they first have coefficients.
Names Entrants(const v1::Result& result) {
  Names names;
  std::set<int64_t> seen;
  for (const v1::Solution& solution : result.solutions()) {
    const v1::Coefficients& coefficients = solution.coefficients();
    const auto is_seen = [&](int64_t index) { return seen.contains(index); };
    if (std::ranges::all_of(coefficients.indices(), is_seen)) continue;
    for (const int i : ByImportance(coefficients)) {
      if (seen.insert(coefficients.indices(i)).second) *names.Add() = coefficients.names(i);
    }
  }
  return names;
}

void AddSupportFacts(const FinishedJob& finished, Facts& facts) {
  const v1::Solution& solution = *finished.answer();
  facts.Add("Support",
            SupportText(solution, finished.result) +
                (solution.unrelaxed() ? ", not relaxed for lack of a unique refit" : ""));
  if (finished.problem().groups().has_columns() && solution.support_size() > 0) {
    const Names groups = ColumnGroups(solution.coefficients(), finished.result.coding());
    facts.Add("Groups", Count(groups.size()) + " selected: " + Listed(groups, groups.size()));
  }
  if (!finished.is_plain_path()) return;
  if (const Names names = Entrants(finished.result); !names.empty())
    facts.Add("First in", Listed(names, names.size()));
}

void AddInterceptFact(const v1::Solution& solution, const v1::Result& result, Facts& facts) {
  if (result.outputs().empty()) {
    if (!result.loss().has_cox()) facts.Add("Intercept", Rounded(solution.intercept()));
    return;
  }
  Names intercepts;
  for (int k = 0; k < std::min(solution.intercepts_size(), result.outputs_size()); ++k)
    intercepts.Add(result.outputs(k) + ": " + Rounded(solution.intercepts(k)));
  facts.Add("Intercepts", Listed(intercepts, intercepts.size()));
}

void AddQualityFacts(const v1::Solution& solution, Facts& facts) {
  facts.Add("Objective", Objective(solution.objective()));
  if (const auto& starts = solution.restart_objectives(); !starts.empty()) {
    const auto [best, worst] = std::ranges::minmax(starts);
    facts.Add("Restarts", absl::StrCat(Count(starts.size(), "start"), " reached from ",
                                       Objective(best), " to ", Objective(worst)));
  }
  facts.Add("KKT residual", Magnitude(solution.kkt()));
  const v1::Certificate& certificate = solution.certificate();
  if (certificate.has_duality_gap()) facts.Add("Duality gap", Magnitude(certificate.duality_gap()));
  if (certificate.has_min_eigenvalue()) {
    facts.Add(
        "Least curvature",
        absl::StrCat(Magnitude(certificate.min_eigenvalue()), " on the support",
                     certificate.min_eigenvalue_estimated() ? " (estimated)" : "",
                     certificate.strict_minimizer() ? ", so it is a strict minimizer there" : ""));
  }
}

void AddSearchFact(const FinishedJob& finished, Facts& facts) {
  const v1::Result& result = finished.result;
  int64_t moves = 0;
  for (const v1::Solution& solution : result.solutions()) moves += solution.search_moves();
  if (moves == 0) return;
  const int64_t places = std::ranges::count_if(result.solutions(), &v1::Solution::search_moves);
  facts.Add(
      "Local search",
      Count(moves, "move") + (finished.has_grid() ? " at " + Count(places, GridNoun(result)) : ""));
}

void AddRecoveryFacts(const v1::Solution& solution, Facts& facts) {
  if (solution.has_recovery_error())
    facts.Add("Recovery error", Magnitude(solution.recovery_error()));
  if (!solution.has_recovery()) return;
  const v1::Recovery& recovery = solution.recovery();
  facts.Add("True features",
            absl::StrCat(Count(recovery.found()), " found, ", Count(recovery.missed()), " missed, ",
                         Count(recovery.extra()), " extra"));
}

}  // namespace

void AddAnswerFacts(const FinishedJob& finished, bool details, Facts& facts) {
  const v1::Solution& solution = *finished.answer();
  AddPlaceFact(finished, facts);
  AddSupportFacts(finished, facts);
  if (details) AddInterceptFact(solution, finished.result, facts);
  if (solution.has_theta()) facts.Add("Theta", Rounded(solution.theta()) + " (estimated)");
  if (details) AddQualityFacts(solution, facts);
  if (details || finished.is_plain_path()) AddSearchFact(finished, facts);
  if (const v1::Score& score = solution.training(); details && IsSet(score))
    facts.Add(absl::StrCat("Training ", ScoreName(score)), ScoreText(score));
  AddRecoveryFacts(solution, facts);
}

void AddStabilityFacts(const FinishedJob& finished, Facts& facts) {
  const v1::Stability& stability = finished.result.stability();
  const char* const noun = finished.problem().has_groups() ? "group" : "feature";
  std::string picks = absl::StrCat("the first ", Count(stability.picks()), " of ",
                                   Count(stability.choices(), noun), " to enter, on each half");
  if (stability.halves() > 0 &&
      stability.mean_picks() < static_cast<double>(stability.picks()) - 0.5) {
    absl::StrAppendFormat(&picks, "; the paths reached only %.1f on average",
                          stability.mean_picks());
  }
  facts.Add("Picks", picks);
  const int64_t stable =
      std::ranges::count_if(stability.frequencies(), &v1::Stability::Feature::stable);
  // A half that did not finish counts against every feature.
  const int planned = 2 * finished.job.resolved().stability().pairs();
  const std::string threshold = Rounded(stability.threshold());
  facts.Add("Stable", (stable == 0 ? "no feature" : Count(stable, "feature")) +
                          (stability.halves() < planned
                               ? absl::StrCat(" sure to reach a frequency of ", threshold,
                                              " over all ", Count(planned), " halves")
                               : " with a frequency of at least " + threshold));
  if (stable == 0 && stability.halves() == planned)
    facts.Add("To find some", "lower --threshold, or raise --max-false");
  if (std::isfinite(stability.bound())) {
    facts.Add("Bound", absl::StrFormat("the expected number of false stable %ss is at most %.3g",
                                       noun, stability.bound()));
  }
}

}  // namespace scnpg::cli
