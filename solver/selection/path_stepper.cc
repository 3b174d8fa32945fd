#include "solver/selection/path_stepper.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <variant>

#include "solver/base/simd.h"
#include "solver/method/auto/auto_method.h"
#include "solver/method/paper/alternation.h"
#include "solver/method/paper/settings.h"
#include "solver/method/runaway.h"
#include "solver/predict.h"
#include "solver/selection/formulation.h"
#include "solver/selection/parts.h"
#include "solver/selection/warnings.h"

namespace scnpg {
namespace {

constexpr double kDefaultTolerance = 1e-9;
// Below this share of lambda_max, which is where default grids end, the tolerance falls with the
// penalty's slope. Every lambda is then solved as well as the last one of such a grid.
constexpr double kLeastUsualRatio = 1e-4;

std::span<const double> Span(const Vector& v) { return {v.data(), static_cast<size_t>(v.size())}; }

}  // namespace

Session::Session(const Problem& problem, const Options& options, const Monitor& monitor)
    : problem_(&problem),
      monitor_(&monitor),
      options_(ApplyPreset(problem, options)),
      interrupt_(monitor.stop, options_.stop.time_limit_seconds.value_or(kInfinity)) {
  ApplySimdLimit();
}

void Session::Report(Iteration iteration) {
  if (!monitor_->on_iteration) return;
  const std::scoped_lock lock(mutex_);
  iteration.iteration = ++iterations_;
  iteration.seconds = interrupt_.seconds();
  monitor_->on_iteration(iteration);
}

PathStepper::PathStepper(Session& session, const std::vector<double>& weights, int threads,
                         int fold)
    : session_(&session),
      fold_(fold),
      team_(threads),
      objective_(Formulate(session.problem(), weights, team_)),
      null_(FitNullModel(objective_, session.interrupt())),
      norm_(objective_, null_.unit),
      starts_(objective_, null_, session.options().seed, session.interrupt()) {}

Solution PathStepper::SolveAt(double lambda, CertificateLevel level) {
  const Stopwatch stopwatch;
  ++lambda_index_;
  objective_.set_lambda(lambda);
  if (minimizer_ == nullptr || session_->options().method != Method::kAuto) {
    minimizer_ = MakeMinimizer();
  }

  Solution solution;
  DescentSummary outcome = RunWithRestarts(solution.restart_objectives);
  solution.termination = outcome.termination;
  solution.message = outcome.message;
  solution.lambda = lambda;
  solution.objective = objective_.Value(*point_);
  solution.kkt = objective_.Kkt(*point_);
  solution.coefficients = ToCoefficients(session_->problem(), objective_, point_->x);
  solution.iterations = outcome.iterations;
  if (level != CertificateLevel::kNone) {
    solution.certificate = Certify(outcome, level);
    ScoreTrainingRows(solution);
  }
  solution.solve_seconds = stopwatch.seconds();
  return solution;
}

Result PathStepper::Solve() {
  const Problem& problem = session_->problem();
  const double lambda = problem.lambda.value_or(problem.lambda_ratio * null_.lambda_ref);
  Result result;
  Solution& solution = result.solutions.emplace_back(SolveAt(lambda, CertificateLevel::kFull));
  solution.solve_seconds = session_->interrupt().seconds();
  result.termination = solution.termination;
  result.message = solution.message;
  return Finish(std::move(result));
}

Result PathStepper::Finish(Result result) const {
  result.lambda_max = null_.lambda_max;
  result.lambda_ref = null_.lambda_ref;
  AddWarnings(session_->problem(), result);
  result.solve_seconds = session_->interrupt().seconds();
  return result;
}

std::unique_ptr<Minimizer> PathStepper::MakeMinimizer() const {
  const Options& options = session_->options();
  if (options.method == Method::kAuto)
    return MakeAutoMethod(objective_, norm_, session_->interrupt());
  const double lambda = objective_.regularizer().lambda();
  return MakePaperMethod(*options.method, objective_,
                         ResolveSettings(session_->problem(), options, lambda),
                         session_->interrupt());
}

// From lambda_ref up the null model is the answer by definition, and no rounding error of a method
// may add a feature to it.
bool PathStepper::NullModelSolves() const {
  if (null_.outcome.termination == Termination::kUnbounded) return true;
  const Regularizer& g = objective_.regularizer();
  const std::optional<Start>& start = session_->options().start;
  const bool from_null = !start || std::holds_alternative<ZeroStart>(*start) || g.convex();
  if (!from_null || null_.outcome.termination != Termination::kConverged) return false;
  if (g.lambda() < null_.lambda_ref * (1 - 4 * kEpsilon)) return false;
  if (null_.lambda_max == 0) return true;
  const Vector pulls = null_.point.gradient.cwiseProduct(g.terms().factors.cwiseSign());
  return g.Distance(null_.point.x, pulls) <= 64 * kEpsilon * null_.lambda_max;
}

void PathStepper::CheckpointIfDue(const Point& point) {
  const Monitor& monitor = session_->monitor();
  if (!monitor.on_checkpoint || !std::isfinite(point.objective())) return;
  if (session_->interrupt().seconds() < next_checkpoint_) return;
  monitor.on_checkpoint(ToCoefficients(session_->problem(), objective_, point.x));
  next_checkpoint_ = session_->interrupt().seconds() + monitor.checkpoint_seconds;
}

DescentSummary PathStepper::Run(int restart, Point& point) {
  const StopRule& stop = session_->options().stop;
  StopCriteria criteria{.kkt = Tolerance() * null_.lambda_max,
                        .relative_step = stop.relative_step.value_or(0)};
  criteria.slope_share = std::min(criteria.slope_share, Tolerance() / kLeastUsualRatio);
  criteria.max_iterations = stop.max_iterations.value_or(criteria.max_iterations);
  const Reporter report = [&](Iteration iteration) {
    iteration.lambda_index = lambda_index_;
    iteration.fold = fold_;
    iteration.restart = restart;
    iteration.kkt_tolerance = criteria.kkt;
    session_->Report(iteration);
    CheckpointIfDue(point);
  };
  if (restart > 0) {
    // With a minimizer of its own, it ends where it would in another process.
    return Descend(objective_, norm_, *MakeMinimizer(), criteria, session_->interrupt(), report,
                   point);
  }
  if (!NullModelSolves()) {
    return Descend(objective_, norm_, *minimizer_, criteria, session_->interrupt(), report, point);
  }
  point = starts_.From(ZeroStart{});
  report(Describe(objective_, point, objective_.Kkt(point), {}));
  return {null_.outcome.termination, null_.outcome.message, 1, 1, std::nullopt};
}

DescentSummary PathStepper::RunWithRestarts(std::vector<double>& objectives) {
  const Options& options = session_->options();
  if (only_restart_ > 0) return Run(only_restart_, point_.emplace(starts_.Restart(only_restart_)));
  if (point_) {
    point_->penalty = objective_.regularizer().Value(point_->x);
  } else {
    point_ = options.start ? starts_.From(*options.start) : starts_.Default(*options.method);
  }
  DescentSummary best = Run(0, *point_);
  if (options.restarts == 0 || objective_.regularizer().convex()) return best;

  objectives.push_back(objective_.Value(*point_));
  int64_t iterations = best.iterations;
  for (int restart = 1; restart <= options.restarts; ++restart) {
    Point point = starts_.Restart(restart);
    DescentSummary outcome = Run(restart, point);
    iterations += outcome.iterations;
    const bool interrupted = IsInterruption(outcome.termination);
    if (!interrupted) objectives.push_back(objective_.Value(point));
    if (Improves({outcome.termination, point.objective()},
                 {best.termination, point_->objective()})) {
      best = outcome;
      point_ = std::move(point);
    }
    if (interrupted) {
      best.termination = outcome.termination;
      best.message = outcome.message;
      break;
    }
  }
  best.iterations = iterations;
  return best;
}

Certificate PathStepper::Certify(DescentSummary& outcome, CertificateLevel level) {
  Certificate certificate;
  certificate.support_fixed_from = outcome.support_fixed_from;
  const bool convex = objective_.regularizer().convex();
  if (convex && outcome.termination != Termination::kUnbounded) {
    certificate.duality_gap = DualityGap(objective_, *point_, 1e-6 * null_.lambda_max);
  }
  const bool hurried = outcome.termination == Termination::kCancelled;
  if (!outcome.curvature && !hurried && (level == CertificateLevel::kFull || !convex)) {
    outcome.curvature = FindLowestCurvature(objective_, *point_, kLargestExactFace, *minimizer_);
  }
  if (outcome.curvature) {
    certificate.min_eigenvalue = outcome.curvature->eigenpair.value;
    certificate.min_eigenvalue_estimated = outcome.curvature->estimated;
  }

  const bool converged = outcome.termination == Termination::kConverged;
  Subspace runaways;
  if (converged) runaways = FindRunaways(objective_, *point_, Tolerance());
  if (outcome.termination == Termination::kUnbounded)
    runaways = LeadingFeatures(objective_, *point_);
  for (const Index j : runaways) {
    certificate.runaway_features.push_back(objective_.design().feature(j).column);
  }
  certificate.strict_minimizer = converged && runaways.empty() && certificate.min_eigenvalue > 0 &&
                                 !certificate.min_eigenvalue_estimated;
  return certificate;
}

double PathStepper::Tolerance() const {
  return session_->options().stop.tolerance.value_or(kDefaultTolerance);
}

void PathStepper::ScoreTrainingRows(Solution& solution) const {
  const Observations& rows = objective_.rows();
  const bool classifies = rows.loss->traits().classifies;
  const double score = Score(*rows.loss, classifies ? Measure::kErrorRate : Measure::kMse,
                             Span(point_->predictor), Span(rows.response), Span(rows.weights));
  if (classifies) {
    solution.training_accuracy = 1 - score;
  } else {
    solution.training_mse = score;
  }
}

}  // namespace scnpg
