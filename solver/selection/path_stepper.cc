#include "solver/selection/path_stepper.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <variant>

#include "solver/base/scan.h"
#include "solver/method/auto/auto_method.h"
#include "solver/method/paper/alternation.h"
#include "solver/selection/dispersion.h"
#include "solver/selection/formulation.h"
#include "solver/selection/normal_route.h"
#include "solver/selection/presets.h"
#include "solver/selection/start_tally.h"

namespace scnpg {
namespace {

// Below this share of lambda_max, which is where default grids end, the tolerance falls with the
// penalty's slope. Every lambda is then solved as well as the last one of such a grid.
constexpr double kLeastUsualRatio = 1e-4;

// A fold's score has too many digits for a dispersion that is as rough as its coefficients may be.
constexpr double kMostDispersionSlack = 1e3;

double ToleranceOf(const Options& options) {
  return options.stop.tolerance.value_or(kDefaultTolerance);
}

AutoSettings OneSolve(const Session& session) {
  AutoSettings settings = session.plan().settings;
  settings.solves = 1;
  return settings;
}

// It leaves the objective with the null model's dispersion.
NullModel NullModelWithDispersion(const Session& session, Objective& objective) {
  DispersionSearch search(0);
  while (true) {
    NullModel null = FitNullModel(objective, session.interrupt(), OneSolve(session));
    const bool estimates = DispersionOf(objective) && !session.interrupt().requested();
    const std::optional<double> next =
        estimates ? search.Next(objective, null.point) : std::nullopt;
    if (!next) return null;
    SetDispersion(*next, objective);
  }
}

// If h has no slope at 0, as in phase retrieval, the start that the caller gives sets the scales.
NullModel ScaledNullModel(const Session& session, Objective& objective) {
  NullModel null = NullModelWithDispersion(session, objective);
  const Options& options = session.options();
  if (null.lambda_max == 0 && session.problem().smooth != nullptr && options.start) {
    const Starts starts(objective, null, options.seed, session.interrupt(), OneSolve(session));
    SetScales(objective, starts.From(*options.start), null);
  }
  return null;
}

}  // namespace

PathStepper::PathStepper(Session& session, const std::vector<double>& weights, int threads,
                         int fold, const RowSample& held_out)
    : session_(&session),
      fold_(fold),
      team_(threads),
      objective_(Formulate(session.problem(), weights, team_)),
      null_(ScaledNullModel(session, objective_)),
      null_dispersion_(DispersionOf(objective_)),
      norm_(objective_, null_.unit),
      starts_(objective_, null_, session.options().seed, session.interrupt(), OneSolve(session)) {
  if (!session.plan().normal_equations) return;
  if (auto equations = MakeNormalEquations(session, objective_, null_, held_out)) {
    SwitchTo(std::move(equations));
  }
}

const Loss& PathStepper::loss() const { return ModelBehind(objective_.smooth())->fit().loss(); }

const Vector* PathStepper::predictor() const {
  return equations_ != nullptr ? nullptr : &RowsAt(*point_).predictor;
}

Solution PathStepper::Step(double lambda, CertificateLevel level) {
  const Stopwatch stopwatch;
  SetLambda(lambda);
  const int restarts = CountRestarts(session_->problem(), session_->options(), lambda > 0);
  StartTally tally;
  Solution best;
  for (int start = 0; start <= restarts && !tally.interrupted(); ++start) {
    Point point = TakeStart(start);
    Solution solution = Solve(start, level, point);
    if (!tally.Add(solution)) continue;
    best = std::move(solution);
    point_ = std::move(point);
  }
  if (restarts > 0) {
    tally.Apply(best);
    if (best.theta) ChangeDispersion(*best.theta, &*point_);
  }
  best.solve_seconds = stopwatch.seconds();
  ++steps_;
  return best;
}

Solution PathStepper::Refine(CertificateLevel level) {
  --steps_;
  return Step(objective_.regularizer().lambda(), level);
}

Solution PathStepper::TryStart(int start, double lambda, CertificateLevel level) {
  SetLambda(lambda);
  const std::optional<Point> last = point_;
  Point point = TakeStart(start);
  point_ = last;
  return Solve(start, level, point);
}

StepperState PathStepper::Save() const {
  if (!point_) return {};
  const Subspace coordinates = Nonzeros(point_->x);
  const Vector values = Gather(point_->x, coordinates);
  return {steps_, coordinates, {values.begin(), values.end()}};
}

void PathStepper::Restore(const StepperState& state) {
  steps_ = state.steps;
  minimizer_.reset();
  point_.reset();
  if (steps_ == 0) return;
  const Eigen::Map<const Vector> values(state.values.data(), std::ssize(state.values));
  point_ = objective_.At(Embed(values, state.coordinates, objective_.size()));
  FitDispersion(*point_);
}

void PathStepper::SwitchTo(std::shared_ptr<const SmoothPart> smooth) {
  minimizer_.reset();
  equations_ = dynamic_cast<const NormalEquations*>(smooth.get());
  objective_.set_smooth(std::move(smooth));
  null_.point = objective_.At(null_.point.x);
}

// `point`, if there is one, is brought up to date.
void PathStepper::ChangeDispersion(double dispersion, Point* point) {
  minimizer_.reset();
  SetDispersion(dispersion, objective_);
  if (point != nullptr) *point = objective_.At(std::move(point->x));
}

void PathStepper::FitDispersion(Point& point) {
  if (null_dispersion_) ChangeDispersion(BestDispersion(objective_, point), &point);
}

// The paper's methods have settings that depend on lambda.
void PathStepper::SetLambda(double lambda) {
  objective_.set_lambda(lambda);
  if (session_->options().method != Method::kAuto) minimizer_.reset();
}

// Start 0 is moved out of `point_`.
Point PathStepper::TakeStart(int start) {
  const Options& options = session_->options();
  // A nonconvex h can hold the path at 0 for good, and the caller's start is the way out.
  const bool stuck =
      point_ && options.start && !objective_.smooth().convex() && point_->x.isZero(0);
  if (start == 0 && point_ && !stuck) {
    Point point = *std::exchange(point_, std::nullopt);
    point.penalty = objective_.regularizer().Value(point.x);
    return point;
  }
  // The other starts are made from the null model.
  if (null_dispersion_) ChangeDispersion(*null_dispersion_, nullptr);
  if (start > 0) return starts_.Restart(start);
  point_.reset();
  Point point = options.start ? starts_.From(*options.start) : starts_.Default(*options.method);
  if (options.start && std::holds_alternative<PointStart>(*options.start)) FitDispersion(point);
  return point;
}

Solution PathStepper::Solve(int start, CertificateLevel level, Point& point) {
  const StopCriteria criteria = Criteria();
  const Reporter report = [&](Iteration iteration) {
    iteration.lambda_index = steps_;
    iteration.fold = fold_;
    iteration.restart = start;
    iteration.kkt_tolerance = criteria.kkt;
    session_->Report(iteration);
    CheckpointIfDue(point);
  };
  // With a minimizer of its own, a restart ends where it would in another process.
  std::unique_ptr<Minimizer> own;
  std::unique_ptr<Minimizer>& minimizer = start > 0 ? own : minimizer_;
  const bool null_solves = start == 0 && NullModelSolves();
  if (null_solves && null_dispersion_) ChangeDispersion(*null_dispersion_, nullptr);
  DescentSummary summary;
  const auto descend = [&] {
    if (minimizer == nullptr) minimizer = MakeMinimizer();
    const int64_t earlier = summary.iterations;
    if (null_solves) {
      point = starts_.From(ZeroStart{});
      report(Describe(objective_, point, objective_.Kkt(point), {}));
      summary = {null_.summary.termination, null_.summary.message, 1, 1, std::nullopt};
    } else {
      summary =
          Descend(objective_, norm_, *minimizer, criteria, session_->interrupt(), report, point);
    }
    summary.iterations += earlier;
    summary.support_fixed_from += earlier;
  };
  descend();

  if (equations_ != nullptr && NeedsRows(objective_, norm_, criteria, summary.termination, point)) {
    own.reset();
    SwitchTo(equations_->model());
    point = objective_.At(point.x);
    descend();
  }
  DispersionSearch search(std::min(slack_, kMostDispersionSlack) *
                          ToleranceOf(session_->options()));
  while (null_dispersion_ && !null_solves && summary.termination == Termination::kConverged) {
    const std::optional<double> next = search.Next(objective_, point);
    if (!next) break;
    own.reset();
    ChangeDispersion(*next, &point);
    descend();
  }
  if (search.gave_up()) {
    summary.termination = Termination::kStalled;
    summary.message = "The estimate of theta does not settle. Give it a value.";
  }
  return MakeSolution(
      session_->problem(),
      {objective_, point, summary, *minimizer, null_.lambda_max, ToleranceOf(session_->options())},
      level);
}

std::unique_ptr<Minimizer> PathStepper::MakeMinimizer() {
  const Options& options = session_->options();
  if (options.method == Method::kAuto)
    return MakeAutoMethod(objective_, norm_, session_->interrupt(), session_->plan().settings);
  const double lambda = objective_.regularizer().lambda();
  return MakePaperMethod(*options.method, objective_,
                         ResolveSettings(session_->problem(), options, lambda),
                         session_->interrupt());
}

StopCriteria PathStepper::Criteria() const {
  const StopRule& stop = session_->options().stop;
  const double tolerance = slack_ * ToleranceOf(session_->options());
  StopCriteria criteria{.kkt = tolerance * null_.lambda_max,
                        .relative_step = stop.relative_step.value_or(0)};
  criteria.slope_share = std::min(criteria.slope_share, tolerance / kLeastUsualRatio);
  criteria.max_iterations = stop.max_iterations.value_or(criteria.max_iterations);
  return criteria;
}

// From lambda_ref up the null model is the answer by definition, and no rounding error of a method
// may add a feature to it.
bool PathStepper::NullModelSolves() const {
  if (null_.summary.termination == Termination::kUnbounded) return true;
  const Regularizer& g = objective_.regularizer();
  const std::optional<Start>& start = session_->options().start;
  const bool from_null = !start || std::holds_alternative<ZeroStart>(*start) || objective_.convex();
  if (!from_null || null_.point.gradient.size() == 0 ||
      null_.summary.termination != Termination::kConverged)
    return false;
  if (g.lambda() < null_.lambda_ref * (1 - 4 * kEpsilon)) return false;
  // A user's penalty need not be least at 0, and a nonconvex h may have a saddle there.
  if (g.traits().custom || (null_.lambda_max == 0 && !objective_.smooth().convex())) return false;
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

}  // namespace scnpg
