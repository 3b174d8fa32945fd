#include "client/cli/summary.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/answer_facts.h"
#include "client/cli/curve_plot.h"
#include "client/cli/feature_table.h"
#include "client/cli/format.h"
#include "client/cli/grid_table.h"
#include "client/cli/problem_text.h"
#include "client/cli/score_table.h"
#include "client/cli/tuning_table.h"
#include "client/cpp/text.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

// The features get the lines that the rest leaves of the screen, within these limits.
constexpr int64_t kScreenHeight = 40;
constexpr int64_t kFewestFeatures = 5;
constexpr int64_t kMostFeatures = 10;

std::string Verdict(v1::Termination termination) {
  if (termination == v1::TERMINATION_ITERATION_LIMIT) return "Reached the iteration limit";
  if (termination == v1::TERMINATION_TIME_LIMIT) return "Reached the time limit";
  return Capitalized(Word(termination));
}

std::string WorkText(const Outcome& outcome) {
  const v1::Result& result = outcome.result;
  if (outcome.job.spec().has_stability()) {
    const int halves = result.stability().halves();
    return Count(halves) + (halves == 1 ? " half" : " halves");
  }
  if (!outcome.has_grid()) return Count(outcome.answer()->iterations(), "iteration");
  const v1::CrossValidation& validation = result.cross_validation();
  std::string work = validation.candidates().empty()
                         ? Count(result.solutions_size(), GridNoun(result))
                         : Count(validation.candidates_size(), "candidate");
  if (!result.has_cross_validation()) return work;
  return absl::StrCat(work, " on ",
                      validation.repeats() > 1 ? Count(validation.repeats()) + " x " : "",
                      Count(validation.fold_count(), "fold"));
}

std::string Headline(const Outcome& outcome) {
  const v1::Result& result = outcome.result;
  std::string text = absl::StrCat(Verdict(result.termination()), " after ", WorkText(outcome),
                                  " and ", Seconds(result.solve_seconds()), ".\n");
  if (result.termination() == v1::TERMINATION_CONVERGED && !result.message().empty()) {
    absl::StrAppend(
        &text, absl::StrJoin(Wrap(client::Printable(result.message()), kScreenWidth), "\n"), "\n");
  }
  return text;
}

// Empty lines part those that are not empty.
std::string Join(std::vector<std::string> sections) {
  std::erase(sections, "");
  return absl::StrJoin(sections, "\n");
}

bool ChoseNone(const Outcome& outcome) {
  const v1::Result& result = outcome.result;
  if (result.has_cross_validation()) return std::isnan(result.cross_validation().lambda_min());
  if (!outcome.has_grid() || outcome.is_plain_path()) return false;
  return result.selected() >= result.criterion_values_size() ||
         std::isnan(result.criterion_values(result.selected()));
}

}  // namespace

std::string Summary(const Outcome& outcome, bool full) {
  const v1::Result& result = outcome.result;
  const v1::Solution* answer = outcome.answer();
  if (answer == nullptr) return "";
  Facts facts;
  AddProblemFacts(outcome, facts);

  if (outcome.job.spec().has_stability()) {
    if (!result.has_stability()) return Join({Headline(outcome), facts.Text()});
    AddStabilityFacts(outcome, facts);
    const std::string& assumptions = result.stability().assumptions();
    return Join({Headline(outcome), facts.Text(), FrequencyTable(result.stability(), full),
                 assumptions.empty() ? "" : Paragraph(assumptions)});
  }

  const std::string grid = full && outcome.has_grid() ? GridTable(result) : "";
  if (ChoseNone(outcome)) {
    facts.Add(Capitalized(GridNoun(result)), "none could be chosen");
    return Join({grid, Headline(outcome), facts.Text(), TuningTable(result, full)});
  }

  AddAnswerFacts(outcome, full || !outcome.has_grid(), facts);
  const std::string outline = !full && outcome.is_plain_path() ? PathOutline(result) : "";
  const std::string text =
      Join({grid, Headline(outcome), facts.Text(), ScoreTable(outcome),
            ConfusionTable(outcome, full), TuningTable(result, full), CurvePlot(result), outline});
  // Their table also takes an empty line, a heading and a note.
  const int64_t room = kScreenHeight - std::ranges::count(text, '\n') - 3;
  const size_t limit =
      full ? SIZE_MAX : static_cast<size_t>(std::clamp(room, kFewestFeatures, kMostFeatures));
  return Join({text, FeatureTable(answer->coefficients(), result, limit)});
}

}  // namespace scnpg::cli
