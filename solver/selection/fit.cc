#include "solver/selection/fit.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <variant>

#include "solver/method/auto/auto_method.h"
#include "solver/method/paper/alternation.h"
#include "solver/selection/dispersion.h"
#include "solver/selection/formulation.h"
#include "solver/selection/normal_route.h"
#include "solver/selection/presets.h"

namespace scnpg {
namespace {

// Below this share of lambda_max, which is where default grids end, the tolerance falls with the
// penalty's slope. Every lambda is then solved as well as the last one of such a grid.
constexpr double kLeastUsualRatio = 1e-4;

// Under a limit on the support, a feature must gain this share of what the best one does. It is the
// square of the default tolerance, so the residual of a converged fit lets no feature in.
constexpr double kNegligibleGain = 1e-18;

// The most by which the tolerance on a dispersion is loosened. A fold's score is more sensitive to
// the dispersion than to the coefficients.
constexpr double kMostDispersionSlack = 1e3;

AutoSettings OneSolve(const Session& session) {
  AutoSettings settings = session.plan().settings;
  settings.solves = 1;
  settings.sketch = nullptr;
  return settings;
}

// Fits the null model, and leaves the objective with that model's dispersion.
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

Fit::Fit(Session& session, const std::vector<double>& weights, int threads,
         const RowSample& held_out)
    : session_(&session),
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

double Fit::tolerance() const {
  return session_->options().stop.tolerance.value_or(kDefaultTolerance);
}

StopCriteria Fit::Criteria() const {
  const StopRule& stop = session_->options().stop;
  const double relative = slack_ * tolerance();
  StopCriteria criteria{.kkt = relative * null_.lambda_max,
                        .relative_step = stop.relative_step.value_or(0)};
  criteria.slope_share = std::min(criteria.slope_share, relative / kLeastUsualRatio);
  criteria.max_iterations = stop.max_iterations.value_or(criteria.max_iterations);
  return criteria;
}

AutoSettings Fit::SettingsOfOneSolve() const { return OneSolve(*session_); }

void Fit::Enter(const Stage& stage) {
  objective_.set_max_support(stage.max_support);
  const double least = std::max(kNegligibleGain * null_.lambda_ref, 1e-300);
  objective_.set_lambda(stage.lambda, stage.max_support ? least : 0);
  // The paper's methods have settings that depend on lambda.
  if (session_->options().method != Method::kAuto) ++version_;
}

void Fit::SwitchTo(std::shared_ptr<const SmoothPart> smooth) {
  ++version_;
  equations_ = dynamic_cast<const NormalEquations*>(smooth.get());
  objective_.set_smooth(std::move(smooth));
  null_.point = objective_.At(null_.point.x);
}

void Fit::ChangeDispersion(double dispersion) {
  ++version_;
  SetDispersion(dispersion, objective_);
}

// Starts are made from the null model, so they need its dispersion.
const Starts& Fit::PreparedStarts() {
  if (null_dispersion_) ChangeDispersion(*null_dispersion_);
  return starts_;
}

Point Fit::FirstStart(const std::optional<Start>& given) {
  const Starts& starts = PreparedStarts();
  Point point = given ? starts.From(*given) : starts.Default(*session_->options().method);
  const bool own = null_dispersion_ && given && std::holds_alternative<PointStart>(*given);
  return own ? ReturnTo(std::move(point.x)) : point;
}

Point Fit::ReturnTo(Vector x, std::optional<double> dispersion) {
  if (null_dispersion_)
    ChangeDispersion(dispersion ? *dispersion : BestDispersion(objective_, objective_.At(x)));
  return objective_.At(std::move(x));
}

bool Fit::NullModelSolves() const {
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
  const Vector slopes = null_.point.gradient.cwiseProduct(g.terms().factors.cwiseSign());
  return g.Distance(null_.point.x, slopes) <= 64 * kEpsilon * null_.lambda_max;
}

bool Fit::SolveByNullModel(Attempt& attempt) {
  if (!NullModelSolves()) return false;
  attempt.point = FirstStart(ZeroStart{});
  if (attempt.report)
    attempt.report(Describe(objective_, attempt.point, objective_.Kkt(attempt.point), {}));
  attempt.summary = {null_.summary.termination, null_.summary.message, 1, 1, std::nullopt};
  return true;
}

void Fit::Descend(Attempt& attempt, const StopCriteria& criteria) {
  DescentSummary& summary = attempt.summary;
  Point& point = attempt.point;
  const auto descend = [&] {
    const int64_t earlier = summary.iterations;
    summary = scnpg::Descend(objective_, norm_, MinimizerOf(attempt.workspace), criteria,
                             session_->interrupt(), attempt.report, point);
    summary.iterations += earlier;
    summary.support_fixed_from += earlier;
  };
  descend();

  if (on_equations() && NeedsRows(objective_, norm_, criteria, summary.termination, point)) {
    SwitchTo(equations_->model());
    point = objective_.At(point.x);
    descend();
  }
  DispersionSearch search(std::min(slack_, kMostDispersionSlack) * tolerance());
  while (null_dispersion_ && attempt.converged()) {
    const std::optional<double> next = search.Next(objective_, point);
    if (!next) break;
    point = ReturnTo(std::move(point.x), next);
    descend();
  }
  if (search.gave_up()) {
    summary.termination = Termination::kStalled;
    summary.message = "The estimate of theta does not settle. Give it a value.";
  }
}

void Fit::LeaveSaddles(Attempt& attempt) {
  if (!attempt.converged()) return;
  std::optional<LowestCurvature>& curvature = attempt.summary.curvature;
  curvature = FindLowestCurvature(objective_, attempt.point, kLargestExactFace,
                                  MinimizerOf(attempt.workspace));
  if (curvature && LeaveSaddle(objective_, *curvature, attempt.point)) Descend(attempt, Criteria());
}

void Fit::Renew(Workspace& workspace) const {
  if (workspace.version != version_)
    workspace = {.settings = workspace.settings, .version = version_};
}

Minimizer& Fit::MinimizerOf(Workspace& workspace) {
  Renew(workspace);
  if (workspace.minimizer != nullptr) return *workspace.minimizer;
  const Options& options = session_->options();
  const double lambda = objective_.regularizer().nominal_lambda();
  workspace.minimizer =
      options.method == Method::kAuto
          ? MakeAutoMethod(objective_, norm_, session_->interrupt(), workspace.settings)
          : MakePaperMethod(*options.method, objective_,
                            ResolveSettings(session_->problem(), options, lambda),
                            session_->interrupt());
  return *workspace.minimizer;
}

LocalSearch& Fit::SearchOf(Workspace& workspace) {
  Renew(workspace);
  if (workspace.search == nullptr) {
    const double value = std::isfinite(null_.point.smooth) ? null_.point.smooth : 0;
    workspace.search =
        std::make_unique<LocalSearch>(objective_, workspace.settings, value, session_->interrupt());
  }
  return *workspace.search;
}

Solution Fit::Conclude(Attempt& attempt, CertificateLevel level) {
  Solution solution = MakeSolution(session_->problem(),
                                   {objective_, attempt.point, attempt.summary,
                                    MinimizerOf(attempt.workspace), null_.lambda_max, tolerance()},
                                   level);
  solution.search_moves = attempt.search_moves;
  return solution;
}

}  // namespace scnpg
