#include "solver/selection/improvement.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_format.h"
#include "solver/selection/dispersion.h"
#include "solver/selection/runaway.h"

namespace scnpg {
namespace {

// Each round has new candidates. On a path, the next lambda goes on where this one has stopped.
constexpr int kThoroughRounds = 6;
constexpr int kQuickRounds = 1;
// A descent from the search's point takes a few iterations. One that takes this many is probably
// unbounded.
constexpr int64_t kMostTrialIterations = 50;
// With fewer rows than this for each of its coefficients, a support on wide data is crowded.
constexpr Index kLeastRowsPerFeature = 4;

bool MayGoOn(const Fit& fit, const Attempt& attempt) {
  return !fit.session().interrupt().requested() &&
         attempt.summary.iterations < fit.Criteria().max_iterations;
}

// The check for a saddle can cost as much as a descent, so it is made only at the last minimum.
StopCriteria InterimCriteria(const Fit& fit) {
  StopCriteria criteria = fit.Criteria();
  criteria.leaves_saddles = false;
  return criteria;
}

void NoteInterruption(const Interrupt& interrupt, Attempt& attempt) {
  if (!interrupt.requested()) return;
  attempt.summary.termination = interrupt.reason();
  attempt.summary.message = absl::StrFormat(
      "%s during the search for a lower minimum. This is the best point so far.",
      interrupt.reason() == Termination::kCancelled
          ? "It was cancelled"
          : absl::StrFormat("The time limit of %g s was reached", interrupt.time_limit()));
}

void Adopt(const Objective& objective, Attempt& alternative, Attempt& attempt) {
  alternative.summary.iterations = alternative.summary.support_fixed_from =
      attempt.summary.iterations + 1;
  attempt.summary = std::move(alternative.summary);
  attempt.point = std::move(alternative.point);
  attempt.search_moves += alternative.search_moves;
  if (!attempt.report) return;
  Iteration iteration = Describe(objective, attempt.point, objective.Kkt(attempt.point), {});
  iteration.search_moves = alternative.search_moves;
  attempt.report(iteration);
}

// Runs another attempt, and returns whether `attempt` has adopted its result.
bool TryAlternative(Fit& fit, Attempt& attempt, absl::FunctionRef<Attempt()> run) {
  const Objective& objective = fit.objective();
  const double bar =
      objective.Value(attempt.point) - fit.SearchOf(attempt.workspace).Margin(attempt.point);
  const int64_t version = fit.version();
  const std::optional<double> dispersion = DispersionOf(objective);

  Attempt alternative = run();
  bool wins =
      alternative.converged() && (!attempt.converged() || objective.Value(alternative.point) < bar);
  if (wins && !FindRunaways(objective, alternative.point, fit.tolerance()).empty())
    wins = !FindRunaways(objective, objective.At(attempt.point.x), fit.tolerance()).empty();
  if (wins) {
    Adopt(objective, alternative, attempt);
  } else if (fit.version() != version) {
    attempt.point = fit.ReturnTo(std::move(attempt.point.x), dispersion);
  }
  return wins;
}

void DescendAndSearch(Fit& fit, Attempt& attempt, bool thorough) {
  StopCriteria criteria = InterimCriteria(fit);
  fit.Descend(attempt, criteria);
  if (!attempt.converged()) return;
  criteria.max_iterations = std::min(criteria.max_iterations, kMostTrialIterations);
  const int rounds = thorough ? kThoroughRounds : kQuickRounds;
  for (int round = 0; round < rounds && MayGoOn(fit, attempt); ++round) {
    auto proposal = fit.SearchOf(attempt.workspace).Propose(attempt.point, thorough);
    const auto descend = [&] {
      Attempt trial{.workspace = attempt.workspace,
                    .point = std::move(proposal->point),
                    .search_moves = proposal->moves};
      fit.Descend(trial, criteria);
      return trial;
    };
    if (!proposal || !TryAlternative(fit, attempt, descend)) return;
  }
}

// A support that nears the number of rows has often been let in by one step that was too long.
bool IsCrowded(const Objective& objective, const Point& point) {
  const LinearModel* const model = UnderlyingModel(objective.smooth());
  if (model == nullptr || !objective.regularizer().traits().separable) return false;
  const Index rows = model->fit().weights().count();
  return objective.size() > rows &&
         kLeastRowsPerFeature * std::ssize(objective.Support(point.x)) > rows;
}

void SolveFromDefault(Fit& fit, Attempt& attempt) {
  DescendAndSearch(fit, attempt, /*thorough=*/true);
  if (!MayGoOn(fit, attempt) || !IsCrowded(fit.objective(), attempt.point)) return;
  TryAlternative(fit, attempt, [&] {
    Attempt gradual{.workspace = attempt.workspace, .point = fit.PreparedStarts().Gradual()};
    DescendAndSearch(fit, gradual, /*thorough=*/true);
    return gradual;
  });
}

// With the workspace of a single solve, a fresh start ends where that solve would, so the path is
// no higher there.
void TryFreshStart(Fit& fit, Attempt& attempt) {
  // Memory is planned for the matrices of one method.
  attempt.workspace.minimizer.reset();
  Workspace workspace{fit.SettingsOfOneSolve()};
  TryAlternative(fit, attempt, [&] {
    Attempt fresh{.workspace = workspace, .point = fit.FirstStart(std::nullopt)};
    SolveFromDefault(fit, fresh);
    return fresh;
  });
}

}  // namespace

void FindMinimum(Fit& fit, Attempt& attempt, Origin origin) {
  const Options& options = fit.session().options();
  if (!options.search || options.method != Method::kAuto || !LocalSearch::Suits(fit.objective())) {
    fit.Descend(attempt, fit.Criteria());
    return;
  }
  if (origin == Origin::kDefault) {
    SolveFromDefault(fit, attempt);
  } else {
    DescendAndSearch(fit, attempt, /*thorough=*/origin == Origin::kChosen);
  }
  if (origin == Origin::kWarmAndFresh && MayGoOn(fit, attempt)) TryFreshStart(fit, attempt);
  if (attempt.converged()) NoteInterruption(fit.session().interrupt(), attempt);
  fit.LeaveSaddles(attempt);
}

}  // namespace scnpg
