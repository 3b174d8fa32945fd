#include "solver/selection/tuning.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "solver/predict.h"
#include "solver/score/measures.h"
#include "solver/selection/choice.h"
#include "solver/selection/folds.h"
#include "solver/selection/grid.h"
#include "solver/selection/held_out_score.h"
#include "solver/selection/schedule.h"

namespace scnpg {
namespace {

// One candidate in one choice, which is made on all rows or without an outer fold.
struct Entry {
  // The part that is the candidate's path on all rows. `path` is its result, unless it never ran.
  // In a choice without an outer fold, the path instead gives the scores on that fold.
  int part = 0;
  std::optional<Result> path;
  FoldScores outer;
  FoldScores outer_null;
  std::vector<FoldScores> folds;
  std::vector<FoldScores> nulls;
};

// How an entry does at its best lambda.
struct CandidateSummary {
  CrossValidation::CandidateScore score{Termination::kCancelled, "It was cancelled.", kNan, kNan,
                                        kNan};
  int selected = 0;
  // Means over different folds cannot be compared, so those over all folds come first.
  bool complete = false;
  double deviance = kNan;

  bool scored() const { return !std::isnan(score.mean); }
};

Result WithoutCoefficients(Result& path) {
  std::vector<Coefficients> coefficients;
  coefficients.reserve(path.solutions.size());
  for (Solution& own : path.solutions) coefficients.push_back(std::exchange(own.coefficients, {}));
  Result outline = path;
  for (size_t k = 0; k < coefficients.size(); ++k)
    path.solutions[k].coefficients = std::move(coefficients[k]);
  return outline;
}

// Makes from the scores on an outer fold as much of that path's result as a choice needs.
Result OutlineOf(const FoldScores& path, bool sizes_are_grid) {
  Result outline;
  for (int index = 0; path.Scored(index) && index < std::ssize(path.support_sizes); ++index) {
    Solution& solution = outline.solutions.emplace_back();
    solution.support_size = path.support_sizes[index];
    if (sizes_are_grid) solution.max_support = index;
    if (index != path.unbounded_from) continue;
    solution.termination = Termination::kUnbounded;
    break;
  }
  return outline;
}

class Merger {
 public:
  Merger(const SolverTask& task, std::vector<PartResult> parts)
      : task_(task),
        options_(*task.validation),
        schedule_(task.problem, options_),
        choices_(1 + options_.outer_folds, std::vector<Entry>(schedule_.candidates().size())) {
    for (int part = 0; part < std::ssize(parts); ++part) Sort(part, parts[part]);
  }

  std::optional<MergedParts> Run(const WinnerHook& on_winner) {
    std::vector<Entry>& entries = choices_[0];
    std::vector<CandidateSummary> summaries;
    for (int k = 0; k < std::ssize(options_.candidates); ++k) {
      std::optional<Result>& path = entries[k].path;
      summaries.push_back(path ? Judge(k, entries[k], WithoutCoefficients(*path))
                               : CandidateSummary());
    }
    int winner = summaries.empty() ? 0 : Best(summaries);
    while (winner < std::ssize(entries) && !entries[winner].path) ++winner;
    if (winner == std::ssize(entries)) return std::nullopt;

    Entry& entry = entries[winner];
    Result result = *std::move(entry.path);
    if (on_winner) on_winner(entry.part, result);
    MergeFolds(ProblemOf(winner), options_, entry.folds, result);
    result.cross_validation->winner = winner;
    if (result.cross_validation->index_min) ScoreWinner(entry, result);
    ReportCandidates(summaries, result);
    if (options_.outer_folds > 0) ScoreOuterFolds(result);
    ReportInterruption(result);
    return {{std::move(result), entry.part}};
  }

 private:
  Problem ProblemOf(int candidate) const {
    return WithCandidate(task_.problem, schedule_.candidates()[candidate]);
  }

  void Sort(int part, PartResult& result) {
    const Schedule::Part& own = schedule_.parts()[part];
    std::vector<Entry>& entries = choices_[own.outer_fold];
    if (own.on_all_rows()) {
      Result* const path = std::get_if<Result>(&result);
      Note(path != nullptr ? path->termination : Termination::kCancelled);
      entries[own.candidate].part = part;
      if (path != nullptr) entries[own.candidate].path = std::move(*path);
      return;
    }
    FoldTracks tracks = {SkippedFold(Termination::kCancelled)};
    if (auto* const given = std::get_if<FoldTracks>(&result)) tracks = std::move(*given);
    const std::vector<int>& members = schedule_.families()[own.family].members;
    const FoldScores null = tracks.size() > members.size() ? tracks.back() : FoldScores();
    if (tracks.size() < members.size()) tracks.resize(members.size(), FoldScores(tracks[0]));
    Note(tracks[0].termination);
    for (size_t k = 0; k < members.size(); ++k) {
      Entry& entry = entries[members[k]];
      (own.fold == 0 ? entry.outer : entry.folds.emplace_back()) = std::move(tracks[k]);
      (own.fold == 0 ? entry.outer_null : entry.nulls.emplace_back()) = null;
    }
  }

  void Note(Termination termination) {
    if (IsInterruption(termination)) interruption_ = termination;
  }

  CandidateSummary Judge(int candidate, const Entry& entry, Result outline) const {
    if (outline.solutions.empty()) return {};
    MergeFolds(ProblemOf(candidate), options_, entry.folds, outline);
    const CrossValidation& curve = *outline.cross_validation;
    CandidateSummary summary{.selected = outline.selected};
    summary.score.termination = outline.termination;
    summary.score.message = outline.message;
    if (!curve.index_min) return summary;
    const int best = *curve.index_min;
    summary.score.mean = curve.mean[best];
    summary.score.standard_error = curve.standard_error[best];
    summary.score.lambda = outline.solutions[best].lambda;
    summary.score.support_size = outline.solutions[best].support_size;
    summary.complete = true;
    summary.deviance = 0;
    for (const FoldScores& fold : entry.folds) {
      if (fold.Scored(best)) summary.deviance += fold.weight * fold.deviances[best];
      summary.complete = summary.complete && (fold.Scored(best) || fold.weight == 0) &&
                         !IsInterruption(fold.termination);
    }
    return summary;
  }

  bool Beats(const CandidateSummary& one, const CandidateSummary& other) const {
    if (!one.scored() || !other.scored()) return one.scored();
    if (one.complete != other.complete) return one.complete;
    const double excess = one.score.mean - other.score.mean;
    if (IsDiscrete(options_.measure) && std::abs(excess) <= kCountRounding) {
      return one.deviance < other.deviance;
    }
    return RanksPairs(options_.measure) ? excess > 0 : excess < 0;
  }

  // The index of the best candidate. Of equal ones, the first wins.
  int Best(const std::vector<CandidateSummary>& summaries) const {
    int best = 0;
    for (int k = 1; k < std::ssize(summaries); ++k) {
      if (Beats(summaries[k], summaries[best])) best = k;
    }
    return best;
  }

  void ScoreWinner(const Entry& entry, Result& result) const {
    std::vector<FoldScores> chosen;
    chosen.reserve(entry.folds.size());
    for (const FoldScores& fold : entry.folds) chosen.push_back(fold.At(result.selected));
    result.cross_validation->held_out =
        ScoreTogether(task_.problem, options_.measure, chosen, entry.nulls, options_.repeats);
    if (options_.keep_predictions) result.cross_validation->predictors = Predictors(chosen);
  }

  std::vector<double> Predictors(std::span<const FoldScores> chosen) const {
    const Folds folds = AssignFolds(task_.problem, options_, task_.options.seed);
    std::vector<double> predictors;
    std::vector<size_t> taken(folds.count);
    for (int output = CountOutputs(task_.problem); output > 0; --output) {
      for (const int fold : folds.of_row) {
        const std::vector<double>& kept = chosen[fold - 1].kept_predictors;
        predictors.push_back(taken[fold - 1] < kept.size() ? kept[taken[fold - 1]++] : kNan);
      }
    }
    return predictors;
  }

  static void ReportCandidates(const std::vector<CandidateSummary>& summaries, Result& result) {
    int doubtful = 0;
    std::string first;
    for (int k = 0; k < std::ssize(summaries); ++k) {
      const CrossValidation::CandidateScore& score = summaries[k].score;
      result.cross_validation->candidates.push_back(score);
      if (k == result.cross_validation->winner || score.termination == Termination::kConverged)
        continue;
      if (doubtful++ == 0) first = absl::StrFormat("first candidate %d: %s", k + 1, score.message);
    }
    if (doubtful == 0) return;
    result.warnings.push_back(
        {"failed_candidates",
         absl::StrFormat("%d of %d candidates did not converge, and may have lost for that, %s",
                         doubtful, summaries.size(), first)});
  }

  void ScoreOuterFolds(Result& result) const {
    std::vector<FoldScores> chosen;
    std::vector<FoldScores> nulls;
    for (const std::vector<Entry>& entries : std::span(choices_).subspan(1)) {
      std::vector<CandidateSummary> summaries;
      for (int k = 0; k < std::ssize(entries); ++k) {
        const bool sizes = SizesAreGrid(ProblemOf(k), options_.grid);
        summaries.push_back(Judge(k, entries[k], OutlineOf(entries[k].outer, sizes)));
      }
      const int best = Best(summaries);
      const bool cut_short = std::ranges::any_of(summaries, [](const CandidateSummary& summary) {
        return IsInterruption(summary.score.termination);
      });
      const bool made = summaries[best].scored() && !(interruption_ && cut_short);
      chosen.push_back(made ? entries[best].outer.At(summaries[best].selected) : FoldScores());
      nulls.push_back(entries[best].outer_null);
    }
    result.cross_validation->outer =
        ScoreTogether(task_.problem, options_.measure, chosen, nulls, /*repeats=*/1);
    const auto lacking =
        std::ranges::count_if(chosen, [](const FoldScores& fold) { return !fold.Scored(0); });
    if (lacking == 0) return;
    result.warnings.push_back(
        {"failed_folds", absl::StrFormat("%d of %d outer folds lack a score, since no model could "
                                         "be chosen without them or scored on them.",
                                         lacking, chosen.size())});
  }

  // Reports an interruption of any part, since the winner's own parts may all have ended before it.
  void ReportInterruption(Result& result) const {
    const bool others = choices_.size() > 1 || choices_[0].size() > 1;
    if (!others || !interruption_ || IsInterruption(result.termination)) return;
    result.termination = *interruption_;
    result.message = absl::StrCat(
        interruption_ == Termination::kCancelled ? "It was cancelled"
                                                 : "The time limit was reached",
        " before all candidates and outer folds were scored. This is the best so far.");
  }

  const SolverTask& task_;
  const CrossValidationOptions& options_;
  Schedule schedule_;
  // The entries of the choice on all rows, and then those of the choice without each outer fold.
  std::vector<std::vector<Entry>> choices_;
  std::optional<Termination> interruption_;
};

}  // namespace

std::optional<MergedParts> MergeValidation(const SolverTask& task, std::vector<PartResult> parts,
                                           const WinnerHook& on_winner) {
  return Merger(task, std::move(parts)).Run(on_winner);
}

}  // namespace scnpg
