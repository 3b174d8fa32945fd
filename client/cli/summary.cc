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

// The table of features gets the lines of the screen that the rest leaves free, within these
// limits.
constexpr int64_t kScreenHeight = 40;
constexpr int64_t kFewestFeatures = 5;
constexpr int64_t kMostFeatures = 10;

std::string Verdict(v1::Termination termination) {
  if (termination == v1::TERMINATION_ITERATION_LIMIT) return "Reached the iteration limit";
  if (termination == v1::TERMINATION_TIME_LIMIT) return "Reached the time limit";
  return Capitalized(Word(termination));
}

std::string WorkText(const FinishedJob& finished) {
  const v1::Result& result = finished.result;
  if (finished.job.spec().has_stability()) {
    const int halves = result.stability().halves();
    return Count(halves) + (halves == 1 ? " half" : " halves");
  }
  if (!finished.has_grid()) return Count(finished.answer()->iterations(), "iteration");
  const v1::CrossValidation& validation = result.cross_validation();
  std::string work = validation.candidates().empty()
                         ? Count(result.solutions_size(), GridNoun(result))
                         : Count(validation.candidates_size(), "candidate");
  if (!result.has_cross_validation()) return work;
  return absl::StrCat(work, " on ",
                      validation.repeats() > 1 ? Count(validation.repeats()) + " x " : "",
                      Count(validation.fold_count(), "fold"));
}

std::string Headline(const FinishedJob& finished) {
  const v1::Result& result = finished.result;
  std::string text = absl::StrCat(Verdict(result.termination()), " after ", WorkText(finished),
                                  " and ", Seconds(result.solve_seconds()), ".\n");
  if (result.termination() == v1::TERMINATION_CONVERGED && !result.message().empty()) {
    absl::StrAppend(
        &text, absl::StrJoin(Wrap(client::Printable(result.message()), kScreenWidth), "\n"), "\n");
  }
  return text;
}

// Joins the parts that are not empty, with an empty line between them.
std::string Join(std::vector<std::string> sections) {
  std::erase(sections, "");
  return absl::StrJoin(sections, "\n");
}

bool ChoseNone(const FinishedJob& finished) {
  const v1::Result& result = finished.result;
  if (result.has_cross_validation()) return std::isnan(result.cross_validation().lambda_min());
  if (!finished.has_grid() || finished.is_plain_path()) return false;
  return result.selected() >= result.criterion_values_size() ||
         std::isnan(result.criterion_values(result.selected()));
}

}  // namespace

std::string Summary(const FinishedJob& finished, bool full) {
  const v1::Result& result = finished.result;
  const v1::Solution* answer = finished.answer();
  if (answer == nullptr) return "";
  Facts facts;
  AddProblemFacts(finished, facts);

  if (finished.job.spec().has_stability()) {
    if (!result.has_stability()) return Join({Headline(finished), facts.Text()});
    AddStabilityFacts(finished, facts);
    const std::string& assumptions = result.stability().assumptions();
    return Join({Headline(finished), facts.Text(), FrequencyTable(result.stability(), full),
                 assumptions.empty() ? "" : Paragraph(assumptions)});
  }

  const std::string grid = full && finished.has_grid() ? GridTable(result) : "";
  if (ChoseNone(finished)) {
    facts.Add(Capitalized(GridNoun(result)), "none could be chosen");
    return Join({grid, Headline(finished), facts.Text(), TuningTable(result, full)});
  }

  AddAnswerFacts(finished, full || !finished.has_grid(), facts);
  const std::string outline = !full && finished.is_plain_path() ? PathOutline(result) : "";
  const std::string text =
      Join({grid, Headline(finished), facts.Text(), ScoreTable(finished),
            ConfusionTable(finished, full), TuningTable(result, full), CurvePlot(result), outline});
  // Their table also takes an empty line, a heading and a note.
  const int64_t room = kScreenHeight - std::ranges::count(text, '\n') - 3;
  const size_t limit =
      full ? SIZE_MAX : static_cast<size_t>(std::clamp(room, kFewestFeatures, kMostFeatures));
  return Join({text, FeatureTable(answer->coefficients(), result, limit)});
}

}  // namespace scnpg::cli
