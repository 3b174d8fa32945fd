#include "solver/selection/choice.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "solver/base/interrupt.h"
#include "solver/base/types.h"
#include "solver/loss/loss.h"
#include "solver/penalty/penalty.h"
#include "solver/predict.h"
#include "solver/score/measures.h"
#include "solver/selection/curve.h"

namespace scnpg {
namespace {

// If a class has fewer rows than this, some of many features will fit them by chance. The limit is
// the one at which glmnet warns.
constexpr int64_t kSmallClass = 8;
// With so small a class, a model must beat the first one by this many standard errors.
constexpr double kSmallClassMargin = 2;

std::optional<CrossValidation::FoldFailure> FailureOf(const FoldScores& fold, int number) {
  if (fold.failure.empty()) return std::nullopt;
  const int lambdas = static_cast<int>(fold.scores.size());
  int first = 0;
  while (fold.Scored(first)) ++first;
  int lacking = 0;
  for (int index = first; index < lambdas; ++index) lacking += fold.Scored(index) ? 0 : 1;
  return {{number, first, fold.failure, lacking == lambdas - first ? 0 : lacking}};
}

class Chooser {
 public:
  Chooser(const Problem& problem, const CrossValidationOptions& options,
          std::span<const FoldScores> folds, Result& result)
      : problem_(problem),
        options_(options),
        folds_(folds),
        result_(result),
        summary_(result.cross_validation.emplace()),
        lambdas_(static_cast<int>(result.solutions.size())),
        curve_(folds, options.measure, lambdas_, options.repeats) {}

  void Run() {
    Summarize();
    std::optional<int> best = Best();
    bool doubtful = !best;
    if (best) {
      doubtful = MissingScoresMatter(*best);
      if (!TrustsSmallClass(*best)) {
        best = 0;
      } else if (!doubtful) {
        WarnOfGridEnd(*best);
      }
    }
    Select(best);
    WarnOfUnboundedFolds();
    Conclude(best.has_value(), doubtful);
  }

 private:
  void Summarize() {
    summary_.repeats = options_.repeats;
    summary_.fold_count = static_cast<int>(folds_.size()) / options_.repeats;
    for (int index = 0; index < lambdas_; ++index) {
      summary_.mean.push_back(curve_.at(index).mean);
      summary_.standard_error.push_back(curve_.at(index).standard_error);
      summary_.scored_folds.push_back(curve_.scored_folds(index));
      if (options_.splits.empty()) continue;
      for (const FoldScores& split : folds_)
        summary_.split_scores.push_back(curve_.ScoreOf(split, index));
    }
    for (int fold = 0; fold < std::ssize(folds_); ++fold) {
      if (auto failure = FailureOf(folds_[fold], fold + 1)) {
        summary_.failures.push_back(*std::move(failure));
      }
    }
  }

  // If a fold has scores at larger lambdas but no minimum at this one, no further work would give
  // it a score. Such a lambda is ruled out, and casts no doubt on the choice.
  bool RuledOut(int index) const {
    return std::ranges::any_of(folds_, [&](const FoldScores& fold) {
      const int from = fold.unbounded_from.value_or(0);
      return from > 0 && index >= from && !fold.Scored(index);
    });
  }

  // On a grid of sizes, a fit that does not use its extra feature repeats the model of the size
  // before.
  bool RepeatsSmallerSize(int index) const {
    const std::vector<Solution>& fits = result_.solutions;
    return index > 0 && fits[index].max_support &&
           fits[index].support_size == fits[index - 1].support_size;
  }

  bool Eligible(int index) const {
    return !std::isnan(curve_.at(index).mean) && !RuledOut(index) && !RepeatsSmallerSize(index);
  }

  bool Unbounded(int index) const {
    return result_.solutions[index].termination == Termination::kUnbounded;
  }

  // Whether the solution has more features than the first one, which is most often the null model.
  bool AddsFeatures(int index) const {
    return result_.solutions[index].support_size > result_.solutions[0].support_size;
  }

  bool Beats(int index, int other) const {
    const double excess = curve_.Excess(index, other);
    if (IsDiscrete(options_.measure) && std::abs(excess) <= kCountRounding) {
      return curve_.DevianceExcess(index, other).mean < 0;
    }
    return excess < 0;
  }

  // A path can end at a point that is no minimum. That point is chosen only if the best of the
  // others adds no features.
  std::optional<int> Best() const {
    std::optional<int> best;
    for (int index = 0; index < lambdas_; ++index) {
      if (!Eligible(index) || (best && Unbounded(index) && AddsFeatures(*best))) continue;
      if (!best || Beats(index, *best)) best = index;
    }
    // However it compares with the others, a model that ranks no better than chance is noise.
    const bool noise = best && RanksPairs(options_.measure) && curve_.at(*best).mean <= 0.5;
    return noise && Eligible(0) ? 0 : best;
  }

  // The largest lambda within a standard error of the best.
  int Simplest(int best) const {
    for (int index = 0; index < best; ++index) {
      if (Eligible(index) && curve_.Excess(index, best) <= curve_.at(best).standard_error) {
        return index;
      }
    }
    return best;
  }

  bool MissingScoresMatter(int best) const {
    const int simplest = options_.one_standard_error ? Simplest(best) : best;
    if (!curve_.IsComplete(best) || !curve_.IsComplete(simplest)) return true;
    for (int index = 0; index < lambdas_; ++index) {
      if (curve_.IsComplete(index) || RuledOut(index)) continue;
      const bool by_margin = options_.one_standard_error && index < simplest;
      const double margin = by_margin ? curve_.at(best).standard_error : 0;
      const double rounding = kCountRounding * curve_.at(best).mean;
      if (curve_.LeastExcess(index, best) <= margin + rounding) return true;
    }
    return false;
  }

  // Warns of a small class, and returns whether the best lambda may be chosen all the same.
  bool TrustsSmallClass(int best) {
    if (!problem_.loss->traits().classifies) return true;
    const int64_t rows = FindSmallestClass(problem_).rows;
    if (rows >= kSmallClass) return true;
    const Curve::Estimate gain = curve_.DevianceExcess(0, best);
    // Among several classes, the others still tell which lambda is best.
    const bool trusted =
        problem_.loss->traits().output_per_class ||
        (curve_.IsComplete(best) && gain.mean > kSmallClassMargin * gain.standard_error);
    Warn("small_class",
         absl::StrFormat("One class has only %d rows, %s", rows,
                         trusted ? "so the scores and the choice of lambda are rough."
                                 : "too few to show that any lambda predicts better than the "
                                   "largest, which is chosen. Add rows of that class."));
    return trusted;
  }

  void WarnOfGridEnd(int best) {
    if (lambdas_ < 2 || Unbounded(best)) return;
    std::string text;
    if (result_.solutions[best].max_support) {
      text = AtEndOfSizes(best);
    } else if (best == 0) {
      text =
          result_.solutions[0].lambda >= result_.lambda_ref
              ? "The best lambda is the largest of the grid: no model on it predicts better than "
                "the one without penalized features."
              : "The best lambda is the largest of the grid, and a larger one may predict better. "
                "Begin the grid higher.";
    } else if (best == lambdas_ - 1 && result_.solutions[best].lambda > 0) {
      text =
          "The best lambda is the smallest of the grid, and a smaller one may predict better. "
          "Extend the grid downwards.";
      if (problem_.max_support) text += " It ends early if the support passes its limit.";
    } else if (best == lambdas_ - 2 && Unbounded(best + 1)) {
      text = "The best lambda is the smallest at which the fit to all rows has a minimum.";
      if (!problem_.penalty->traits().convex)
        text += " A ridge, or a penalty such as l1, can go further.";
    }
    if (!text.empty()) Warn("lambda_at_grid_end", std::move(text));
  }

  const char* AtEndOfSizes(int best) const {
    if (best == 0) {
      return "The best size is 0: no model predicts better than the one without penalized "
             "features.";
    }
    if (best == problem_.max_support) {
      return "The best size is the largest of the grid, and a larger one may predict better. Raise "
             "the limit on the support.";
    }
    if (best != lambdas_ - 2 || !Unbounded(best + 1)) return "";
    return "The best size is the largest at which the fit to all rows has a minimum. A ridge can "
           "go further.";
  }

  // A place in the grid, in words.
  std::string Place(int index) const {
    return result_.solutions[0].max_support ? absl::StrCat("size ", index)
                                            : absl::StrCat("lambda ", index + 1);
  }

  void WarnOfUnboundedFolds() {
    int count = 0;
    int first = lambdas_;
    for (const FoldScores& fold : folds_) {
      const int from = fold.unbounded_from.value_or(lambdas_);
      if (from >= lambdas_ || !fold.Scored(from)) continue;
      ++count;
      first = std::min(first, from);
    }
    if (count == 0) return;
    Warn("separated_folds",
         absl::StrFormat("In %d of %d folds %s, first at %s. From there on such a fold "
                         "has no minimum, and is scored at the point that showed this. A ridge "
                         "gives it one, and may let larger models score better.",
                         count, folds_.size(),
                         problem_.loss->traits().classifies ? "the classes separate"
                                                            : "coefficients grow without end",
                         Place(first)));
  }

  void Select(std::optional<int> best) {
    summary_.lambda_min = summary_.lambda_1se = kNan;
    result_.selected = 0;
    if (!best) return;
    const int simplest = Simplest(*best);
    summary_.index_min = best;
    summary_.index_1se = simplest;
    summary_.lambda_min = result_.solutions[*best].lambda;
    summary_.lambda_1se = result_.solutions[simplest].lambda;
    result_.selected = options_.one_standard_error ? simplest : *best;
  }

  // Sets the result's termination. An interruption takes precedence, then a doubt about the choice,
  // and then the chosen fit's own termination. A divergence is kept too, since the path then lacks
  // the later lambdas.
  void Conclude(bool chosen, bool doubtful) {
    const Solution& answer = result_.solutions[result_.selected];
    const bool cut_short =
        IsInterruption(result_.termination) || result_.termination == Termination::kDiverged;
    if (!cut_short) {
      result_.termination = answer.termination;
      if (answer.termination != Termination::kConverged) result_.message = answer.message;
    }
    if (summary_.failures.empty()) {
      if (!chosen) Fail(Termination::kStalled, "No lambda could be chosen, as none has a score.");
      return;
    }

    const CrossValidation::FoldFailure& first = *std::ranges::min_element(
        summary_.failures, {}, &CrossValidation::FoldFailure::lambda_index);
    const std::string account = absl::StrFormat(
        "%d of %d folds lack scores, first fold %d at %s: %s", summary_.failures.size(),
        folds_.size(), first.fold, Place(first.lambda_index), first.message);
    Warn("failed_folds", account);
    Termination cause = folds_[first.fold - 1].termination;
    for (const FoldScores& fold : folds_) {
      if (IsInterruption(fold.termination)) cause = fold.termination;
    }
    if (!doubtful && !IsInterruption(cause)) return;
    Fail(cause, absl::StrCat(chosen ? "The choice of lambda is in doubt, as "
                                    : "No lambda could be chosen, as ",
                             account));
  }

  void Fail(Termination cause, const std::string& message) {
    if (!IsInterruption(result_.termination)) result_.termination = cause;
    // The folds and the fit to all rows often end for the same reason.
    const bool said = absl::StrContains(message, result_.message);
    result_.message = said ? message : absl::StrCat(message, " ", result_.message);
  }

  void Warn(const char* reason, std::string text) {
    result_.warnings.push_back({reason, std::move(text)});
  }

  const Problem& problem_;
  const CrossValidationOptions& options_;
  std::span<const FoldScores> folds_;
  Result& result_;
  CrossValidation& summary_;
  int lambdas_;
  Curve curve_;
};

}  // namespace

SmallestClass FindSmallestClass(const Problem& problem) {
  std::vector<SmallestClass> classes(std::max(CountOutputs(problem), 2));
  for (int64_t i = 0; i < std::ssize(problem.response); ++i) {
    if (!problem.weights.empty() && problem.weights[i] == 0) continue;
    SmallestClass& own = classes[static_cast<size_t>(std::max(problem.response[i], 0.0))];
    own = {own.rows + 1, i};
  }
  return std::ranges::min(classes, {}, &SmallestClass::rows);
}

void MergeFolds(const Problem& problem, const CrossValidationOptions& options,
                std::span<const FoldScores> folds, Result& path) {
  Chooser(problem, options, folds, path).Run();
}

}  // namespace scnpg
