#include "solver/selection/validation_runner.h"

#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "solver/selection/candidate_journal.h"
#include "solver/selection/fold_path.h"
#include "solver/selection/path.h"
#include "solver/selection/schedule.h"
#include "solver/selection/task_workload.h"

namespace scnpg {
namespace {

// What the paths of one family share.
struct FamilyState {
  // Not set if the family uses the task's own problem.
  std::optional<Problem> problem;
  std::optional<Session> session;
  std::vector<Stage> stages;
  // The stepper that found the stages, if it is kept for the path on all rows.
  std::unique_ptr<PathStepper> stepper;

  // Whether only a path on all rows can tell the folds where the grid ends.
  bool folds_wait() const { return session->problem().max_support && !stages[0].max_support; }
};

class ValidationRunner final : public PartRunner {
 public:
  ValidationRunner(const SolverTask& task, int fits, int threads, const Monitor& monitor)
      : task_(task),
        options_(*task.validation),
        monitor_(monitor),
        fits_(fits),
        threads_(threads),
        schedule_(task.problem, options_),
        chooses_(schedule_.candidates().size() > 1),
        families_(schedule_.families().size()) {}

  std::vector<PartResult> RunAll() override {
    for (int family = 0; family < std::ssize(families_); ++family) Prepare(family);
    const int count = static_cast<int>(schedule_.parts().size());
    std::vector<int> leading;
    std::vector<int> others;
    for (int part = 0; part < count; ++part) {
      (Leads(part) ? leading : others).push_back(part);
      if (chooses_ && task_.journal != nullptr && schedule_.parts()[part].on_all_rows()) {
        journals_.try_emplace(part, *task_.journal, KeyOf(part), spare_bytes_);
      }
    }
    std::vector<PartResult> results(count);
    ThreadTeam team(fits_);
    for (const std::vector<int>& wave : {leading, others}) {
      team.RunDynamically(std::ssize(wave), [&](int64_t k) { results[wave[k]] = Run(wave[k]); });
    }
    return results;
  }

  PartResult RunAlone(int part) override {
    const Schedule::Part& own = schedule_.parts()[part];
    Prepare(own.family);
    if (!own.on_all_rows() && families_[own.family].folds_wait()) {
      int leader = 0;
      while (schedule_.parts()[leader].family != own.family) ++leader;
      FitAllRows(leader, nullptr, /*mute=*/true);
    }
    return Run(part);
  }

  // If the winner's coefficients were not kept, its path is computed again.
  void Deliver(int part, Result& path) override {
    const auto own = journals_.find(part);
    if (own == journals_.end() || own->second.HandOver()) return;
    journals_.clear();
    WinnerJournal journal(*task_.journal);
    path = FitAllRows(part, &journal, /*mute=*/true);
  }

 private:
  int KeyOf(int part) const { return chooses_ ? part + 1 : part; }

  // Whether the other parts of this part's family must wait for it.
  bool Leads(int part) const {
    const Schedule::Part& own = schedule_.parts()[part];
    return own.on_all_rows() && own.candidate == schedule_.families()[own.family].members[0] &&
           families_[own.family].folds_wait();
  }

  void Prepare(int family) {
    FamilyState& state = families_[family];
    if (!options_.candidates.empty()) {
      const int first = schedule_.families()[family].members[0];
      state.problem = WithCandidate(task_.problem, options_.candidates[first]);
    }
    const Problem& problem = state.problem ? *state.problem : task_.problem;
    const TaskPlan plan = PlanFor(task_, problem, fits_, threads_);
    if (family > 0 && families_[0].session) {
      state.session.emplace(*families_[0].session, problem, task_.options, plan);
    } else {
      state.session.emplace(problem, task_.options, monitor_, plan, task_.clock);
    }
    auto stepper = MakeStepper(state, 0);
    state.stages = Stages(options_.grid, problem, stepper->null_model().lambda_ref);
    if (!chooses_) state.stepper = std::move(stepper);
  }

  std::unique_ptr<PathStepper> MakeStepper(FamilyState& state, int part) const {
    return std::make_unique<PathStepper>(*state.session, task_.problem.weights, threads_,
                                         schedule_.LabelOf(part));
  }

  PartResult Run(int part) {
    if (!schedule_.parts()[part].on_all_rows()) return RunFold(part);
    const auto own = journals_.find(part);
    return FitAllRows(part, own != journals_.end() ? &own->second : task_.journal, /*mute=*/false);
  }

  Result FitAllRows(int part, Journal* journal, bool mute) {
    const Schedule::Part& own = schedule_.parts()[part];
    FamilyState& state = families_[own.family];
    const std::unique_ptr<PathStepper> stepper =
        chooses_ ? MakeStepper(state, part) : std::move(state.stepper);
    stepper->set_relax(schedule_.candidates()[own.candidate].relax);
    if (mute) stepper->Mute();
    Result path = FollowPath(*stepper, state.stages, journal);
    if (Leads(part) && !IsInterruption(path.termination))
      state.stages.resize(path.solutions.size());
    return path;
  }

  FoldTracks RunFold(int part) {
    const Schedule::Part& own = schedule_.parts()[part];
    FamilyState& state = families_[own.family];
    Bookmark earlier = task_.journal != nullptr ? task_.journal->Resume(KeyOf(part)) : Bookmark();
    if (earlier.complete) return std::move(earlier.tracks);
    // Before any pass over the rows, since there can be as many folds as rows.
    const Interrupt& interrupt = state.session->interrupt();
    if (interrupt.requested() && earlier.tracks.empty()) return {SkippedFold(interrupt.reason())};

    const bool outer = own.fold == 0;
    const std::shared_ptr<const Folds> folds = FoldsOf(own);
    const bool first = own.outer_fold == 0 && own.repeat == 0;
    return ScoreFold(*state.session,
                     {.folds = *folds,
                      .fold = outer ? own.outer_fold : own.fold,
                      .stages = state.stages,
                      .measure = options_.measure,
                      .relaxes = schedule_.families()[own.family].relaxes,
                      .reported = outer || own.outer_fold == 0,
                      .keeps_predictions = options_.keep_predictions && first,
                      .label = schedule_.LabelOf(part),
                      .threads = threads_,
                      .journal = task_.journal,
                      .key = KeyOf(part)},
                     std::move(earlier));
  }

  // Consecutive parts use the same folds, so the last assignment is cached.
  std::shared_ptr<const Folds> FoldsOf(const Schedule::Part& part) {
    if (!options_.splits.empty())
      return std::make_shared<Folds>(SplitOf(task_.problem, options_, part.fold));
    const uint64_t seed = task_.options.seed;
    if (part.fold == 0)
      return std::make_shared<Folds>(AssignOuterFolds(task_.problem, options_, seed));
    const std::scoped_lock lock(mutex_);
    const std::pair assignment(part.repeat, part.outer_fold);
    if (folds_ == nullptr || assignment != assignment_) {
      assignment_ = assignment;
      folds_ = std::make_shared<Folds>(
          AssignFolds(task_.problem, options_, seed, part.repeat, part.outer_fold));
    }
    return folds_;
  }

  const SolverTask& task_;
  const CrossValidationOptions& options_;
  const Monitor& monitor_;
  int fits_;
  int threads_;
  Schedule schedule_;
  // Whether there are several candidates.
  bool chooses_;
  std::vector<FamilyState> families_;
  std::atomic<int64_t> spare_bytes_ = kMostWaitingBytes;
  // The journal of each path on all rows, by its part.
  std::map<int, CandidateJournal> journals_;

  std::mutex mutex_;
  // Both are guarded by `mutex_`.
  std::pair<int, int> assignment_;
  std::shared_ptr<const Folds> folds_;
};

}  // namespace

std::unique_ptr<PartRunner> MakeValidationRunner(const SolverTask& task, int fits, int threads,
                                                 const Monitor& monitor) {
  return std::make_unique<ValidationRunner>(task, fits, threads, monitor);
}

}  // namespace scnpg
