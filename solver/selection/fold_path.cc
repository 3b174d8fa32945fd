#include "solver/selection/fold_path.h"

#include <algorithm>
#include <optional>
#include <ranges>
#include <span>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "solver/predict.h"
#include "solver/score/measures.h"
#include "solver/selection/fold_accuracy.h"
#include "solver/selection/formulation.h"
#include "solver/selection/path.h"

namespace scnpg {
namespace {

// The most cells of confusion matrices that all folds together keep for one lambda.
constexpr int64_t kMostConfusionCells = 40'000;

// Whether the problem has events, and each fold has some with weight. It is false for an explicit
// split, which knows only its own fold.
bool EachHasEvents(const Problem& problem, const Folds& folds) {
  if (folds.is_split) return false;
  std::vector<bool> has(folds.count + 1);
  has[0] = true;
  for (Index i = 0; i < std::ssize(problem.events); ++i) {
    if (problem.events[i] > 0 && HasWeight(problem, i)) has[folds.of_row[i]] = true;
  }
  return std::ranges::count(has, false) == 0;
}

// The predictors of one model on the rows that are scored, and on the rows whose predictions are
// kept.
struct Predictors {
  Vector scored;
  Vector kept;
};

class FoldPath {
 public:
  FoldPath(Session& session, const FoldTask& task)
      : session_(session),
        problem_(session.problem()),
        task_(task),
        weights_(WeightsWithout(problem_, task.folds, task.fold)),
        rows_(WeightedRows([&](int fold) { return fold == task.fold; })),
        held_(problem_, rows_, weights_, task.measure, EachHasEvents(problem_, task.folds)),
        confusion_cells_(task.reported ? KeptConfusionCells(problem_, task.folds.count) : 0) {}

  FoldTracks Run(Bookmark earlier) {
    FoldScores blank{.weight = Share(held_.weight()), .row_weight = Share(held_.row_weight())};
    if (const std::string obstacle = Obstacle(); !obstacle.empty()) {
      blank.Fail(Termination::kStalled, obstacle);
      return {blank};
    }
    const bool ranks = task_.reported || task_.measure == Measure::kAuc;
    if (ranks && PoolsAuc(problem_, task_.folds, task_.measure))
      blank.signed_weights = held_.SignedWeights();
    Prepare();

    tracks_ = std::move(earlier.tracks);
    tracks_.resize(task_.relaxes.size(), blank);
    AddNullModel(tracks_.emplace_back(blank));
    stepper_->Restore(earlier.stepper);
    Follow(earlier.accuracy);

    for (FoldScores& track : relaxed()) track.scores.resize(task_.stages.size(), kNan);
    if (task_.journal != nullptr && !IsInterruption(tracks_[0].termination)) {
      task_.journal->Keep(task_.key, {.complete = true, .tracks = tracks_});
    }
    return std::move(tracks_);
  }

 private:
  template <typename Predicate>
  Subspace WeightedRows(Predicate of_fold) const {
    return Where(problem_.features.rows(),
                 [&](Index i) { return of_fold(task_.folds.of_row[i]) && HasWeight(problem_, i); });
  }

  // The fold's weight in the mean. Explicit splits do not partition the rows, so they count
  // equally.
  double Share(double weight) const {
    if (LacksAuc()) return 0;
    return task_.folds.is_split && weight > 0 ? 1 : weight;
  }

  // Whether this is an explicit split that holds out only one class. Ordinary folds would pool
  // their predictions instead.
  bool LacksAuc() const {
    const auto unlike = [&](Index i, Index j) {
      return problem_.response[i] != problem_.response[j];
    };
    return task_.folds.is_split && task_.measure == Measure::kAuc &&
           std::ranges::adjacent_find(rows_, unlike) == rows_.end();
  }

  // All tracks but the null model's.
  std::span<FoldScores> relaxed() { return std::span(tracks_).first(task_.relaxes.size()); }

  // Why the fold cannot be fitted and scored, or "".
  std::string Obstacle() const {
    if (rows_.empty() || std::ranges::max(weights_) == 0) {
      return "The rows that have weight are all inside it, or all outside it.";
    }
    if (const std::string obstacle = ObstacleOf(problem_, weights_); !obstacle.empty()) {
      return absl::StrFormat("Without its rows, %s.", obstacle);
    }
    if (LacksAuc()) return "It holds out only one class, and so has no AUC.";
    return held_.weight() == 0 ? "None of its events has a row in it that outlives it." : "";
  }

  // Normal equations need a copy of all rows that the fit leaves out. Their points have no
  // predictor, so the scored rows are copied too.
  void Prepare() {
    RowSample left_out;
    if (session_.plan().normal_equations) {
      scored_ = CopyRows(problem_.features, rows_);
      const Subspace all = WeightedRows([&](int fold) { return fold == task_.fold || fold == 0; });
      left_out = all == rows_ ? scored_ : CopyRows(problem_.features, all);
    }
    if (task_.keeps_predictions) {
      kept_ = CopyRows(problem_.features, Where(problem_.features.rows(), [&](Index i) {
                         return task_.folds.of_row[i] == task_.fold;
                       }));
    }
    stepper_.emplace(session_, weights_, task_.threads, task_.label, left_out);
    stepper_->set_relax(0);
  }

  void Follow(const AccuracyState& state) {
    // A rough solution can have another support, and so quite another refit.
    const bool exact = task_.keeps_predictions || std::ranges::max(task_.relaxes) > 0;
    FoldAccuracy accuracy(session_, task_.measure, exact, task_.folds.count, held_, state);
    for (const Stage& stage : task_.stages | std::views::drop(tracks_[0].scores.size())) {
      // A penalty that has gone flat stays so at a smaller lambda, and the fit stays where it is.
      if (tracks_[0].unbounded_from) {
        for (FoldScores& track : relaxed()) track.RepeatLast();
        continue;
      }
      if (!Score(accuracy.Step(*stepper_, stage, [&] { return Scored(stepper_->point()); }))) break;
      if (task_.journal != nullptr && task_.journal->WantsBookmark(task_.key)) {
        task_.journal->Keep(task_.key, {stepper_->Save(), false, tracks_, accuracy.state()});
      }
    }
  }

  // Adds the stepper's last solution to each track, and returns whether the path goes on.
  bool Score(Solution solution) {
    const bool refits =
        std::ranges::max(task_.relaxes) > 0 && solution.termination == Termination::kConverged;
    const Point* const refit = refits ? stepper_->Refitted() : nullptr;
    if (refits && refit == nullptr && session_.interrupt().requested()) {
      solution.termination = session_.interrupt().reason();
      solution.message = "It was stopped during a refit.";
    }
    bool scored = false;
    for (FoldScores& track : relaxed()) scored = NoteEnding(solution, track);
    if (!scored && !PathGoesOn(solution.termination)) return false;

    const Predictors own = Predict(stepper_->point());
    const Predictors other = refit != nullptr ? Predict(*refit) : Predictors();
    for (size_t k = 0; k < task_.relaxes.size(); ++k) {
      const double share = refit != nullptr ? task_.relaxes[k] : 0;
      FoldScores& track = tracks_[k];
      if (share == 0) {
        Add(own, track);
      } else {
        Add({(1 - share) * own.scored + share * other.scored,
             (1 - share) * own.kept + share * other.kept},
            track);
      }
      if (!scored) track.scores.back() = track.deviances.back() = kNan;
      track.support_sizes.push_back(solution.support_size);
    }
    return true;
  }

  // Notes how the solve at the track's next lambda ended, and returns whether it can be scored.
  bool NoteEnding(const Solution& solution, FoldScores& track) const {
    if (solution.termination == Termination::kConverged) return true;
    if (solution.termination == Termination::kUnbounded) {
      track.unbounded_from = std::ssize(track.scores);
      if (!problem_.penalty->traits().convex) return true;
    }
    const bool cancelled = solution.termination == Termination::kCancelled;
    track.Fail(solution.termination, cancelled ? "It was cancelled." : solution.message);
    return false;
  }

  void AddNullModel(FoldScores& track) {
    const NullModel& null = stepper_->null_model();
    Point point = null.point;
    stepper_->fit().objective().smooth().Evaluate(point);
    if (problem_.intercept && !track.signed_weights.empty()) null_intercept_ = point.x.tail<1>()[0];
    if (null.summary.termination == Termination::kConverged) Add({Scored(point), {}}, track);
  }

  Vector ByCoefficients(const RowSample& sample, const Point& point) const {
    const Coefficients coefficients =
        ToCoefficients(problem_, stepper_->fit().objective(), point.x);
    Vector predictor = AsVector(LinearPredictor(sample.matrix, coefficients));
    if (!problem_.offsets.empty())
      predictor += AsVector(OnRows(problem_.offsets, problem_.features.rows(), sample.rows));
    return predictor;
  }

  Vector Scored(const Point& point) const {
    if (stepper_->fit().on_equations()) return ByCoefficients(scored_, point);
    return AsVector(
        OnRows(AsSpan(RowsAt(point).predictor), problem_.features.rows(), held_.scored_rows()));
  }

  Predictors Predict(const Point& point) const {
    return {Scored(point), task_.keeps_predictions ? ByCoefficients(kept_, point) : Vector()};
  }

  void Add(const Predictors& predictors, FoldScores& track) {
    const Loss& loss = stepper_->loss();
    const Vector& predictor = predictors.scored;
    const HeldOut::Deviance split = held_.DevianceAt(loss, predictor);
    // With a dispersion, the constant differs from one lambda to the next.
    track.deviance_constant = loss.dispersion() ? 0 : split.constant;
    track.deviances.push_back(split.variable + (split.constant - track.deviance_constant));
    track.scores.push_back(task_.measure == Measure::kDeviance
                               ? track.deviances.back()
                               : held_.ScoreAt(loss, task_.measure, predictor));
    if (task_.reported) AddReported(loss, predictor, track);
    track.kept_predictors.insert(track.kept_predictors.end(), predictors.kept.begin(),
                                 predictors.kept.end());
    if (track.signed_weights.empty()) return;
    // A fold that holds more positive rows is trained on fewer, and so ranks all of its rows lower.
    // Pooled as they are, the predictions of a model without features would do worse than chance.
    for (const double value : predictor) track.predictors.push_back(value - null_intercept_);
  }

  void AddReported(const Loss& loss, const Vector& predictor, FoldScores& track) const {
    const auto add = [&](std::optional<Measure> measure, std::vector<double>& list) {
      if (!measure) return;
      list.push_back(measure == task_.measure ? track.scores.back()
                                              : held_.ScoreAt(loss, *measure, predictor));
    };
    add(ErrorMeasure(loss), track.errors);
    add(RankMeasure(loss), track.rankings);
    if (confusion_cells_ == 0) return;
    const std::vector<double> cells = held_.ConfusionAt(loss, predictor);
    track.confusions.insert(track.confusions.end(), cells.begin(), cells.end());
  }

  Session& session_;
  const Problem& problem_;
  const FoldTask& task_;
  std::vector<double> weights_;
  // The fold's own rows that have weight.
  Subspace rows_;
  HeldOut held_;
  int confusion_cells_;
  RowSample scored_;
  RowSample kept_;
  std::optional<PathStepper> stepper_;
  double null_intercept_ = 0;
  FoldTracks tracks_;
};

}  // namespace

int KeptConfusionCells(const Problem& problem, int folds) {
  const int cells = ConfusionCells(*problem.loss, CountOutputs(problem));
  return int64_t{cells} * folds <= kMostConfusionCells ? cells : 0;
}

FoldTracks ScoreFold(Session& session, const FoldTask& task, Bookmark earlier) {
  return FoldPath(session, task).Run(std::move(earlier));
}

}  // namespace scnpg
