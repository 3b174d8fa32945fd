#include "solver/method/auto/local_model.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "solver/algebra/conjugate_gradient.h"
#include "solver/algebra/cubic.h"
#include "solver/base/scan.h"
#include "solver/method/auto/sweep.h"
#include "solver/method/auto/systems/face_hessian.h"

namespace scnpg {
namespace {

// Two to five rounds of sweeps and Newton steps are usual. This limit only ends a model that
// cycles.
constexpr int kMaxAlternations = 50;
// A Newton step replaces the sweeps if it costs at most this many of them. Sweeps seldom identify a
// correlated support in fewer.
constexpr double kCheapNewton = 4;
// A support has settled when a sweep changes at most one sign for every so many of its coordinates.
constexpr Index kSettledSupportPerChange = 200;
// If sweeps end within this factor of the tolerance, no Newton step follows, since one costs a
// hundred sweeps on a large sparse support.
constexpr double kNearMiss = 2.5;
// A coordinate stays at 0 while its violation is below this share of the tolerance. Otherwise a
// duplicate of a feature in the support would enter by rounding error, and be counted as selected.
constexpr double kLeastEntering = 1e-3;
// Conjugate gradients stop at this share of their first residual while the face may still change.
// Once it has settled they go further, since a restart discards their Krylov space.
constexpr double kUnsettledForcing = 1e-2;
constexpr double kSettledForcing = 1e-4;
// Under a group penalty the model is not quadratic on its face, so Newton systems are solved this
// many times less accurately.
constexpr double kCurvedForcing = 10;
// After this many Newton steps in a row that each drop coordinates from the face, other coordinates
// get a chance to enter.
constexpr int kMaxNewtonSteps = 20;
// The zero coordinates that violate the KKT conditions, in ascending order. A duplicate of a
// feature in the support has exactly the same violation as that feature, and is left out.
Subspace Entrants(const Vector& x, const Subspace& coordinates, const Vector& violations) {
  constexpr double kSame = 1e-7;
  std::vector<std::pair<double, Index>> zeros;
  for (Index k = 0; k < violations.size(); ++k) {
    if (x[coordinates[k]] == 0 && violations[k] > 0)
      zeros.emplace_back(violations[k], coordinates[k]);
  }
  std::ranges::sort(zeros);
  for (Index k = 0; k < violations.size() && !zeros.empty(); ++k) {
    const double size = std::abs(violations[k]);
    if (x[coordinates[k]] == 0 || size < (1 - kSame) * zeros.front().first) continue;
    const auto near = [&](double factor) {
      return std::ranges::lower_bound(zeros, factor * size, {}, &std::pair<double, Index>::first);
    };
    zeros.erase(near(1 - kSame), near(1 + kSame));
  }
  Subspace entrants;
  for (const auto& [violation, j] : zeros) entrants.push_back(j);
  std::ranges::sort(entrants);
  return entrants;
}

// For each zero coordinate that violates the KKT conditions: the first coordinate of its block, or
// the coordinate itself if it is in no block.
Subspace EnteringBlocks(const Regularizer& g, const Vector& x, const Subspace& coordinates,
                        const Vector& violations) {
  const Blocks& blocks = *g.terms().blocks;
  Subspace leaders;
  for (Index k = 0; k < violations.size(); ++k) {
    const Index j = coordinates[k];
    if (x[j] != 0 || violations[k] == 0) continue;
    leaders.push_back(blocks.of[j] == Blocks::kNone ? j : blocks.members[blocks.of[j]][0]);
  }
  std::ranges::sort(leaders);
  leaders.erase(std::ranges::unique(leaders).begin(), leaders.end());
  return leaders;
}

class LocalModel {
 public:
  LocalModel(const ModelRequest& request, LocalHessian& hessian)
      : request_(&request),
        regularizer_(&request.objective.regularizer()),
        convex_(request.objective.smooth().convex()),
        weights_(&request.weights),
        centre_(&request.centre),
        hessian_(&hessian),
        interrupt_(&request.interrupt),
        point_{request.centre.x},
        penalty_(request.centre.penalty) {
    hessian.Recentre();
  }

  void Minimize(double tolerance, bool identify, double max_products);

  ModelAnswer Answer() && {
    return {std::move(point_.x), PredictedDecrease(), subspace_size_, sigma_, products_};
  }

 private:
  // kSolved means a full step that met the tolerance on a settled face. The next model checks
  // whether that face is still the right one.
  enum class NewtonResult : uint8_t { kStationary, kSolved, kFullStep, kLeftFace, kFailed };

  bool Identify(double tolerance);
  bool AddViolators(double tolerance);
  SweepSummary SweepCoordinates(const Subspace& coordinates, double least_entering);
  NewtonResult NewtonStep(double tolerance);
  NewtonResult SearchAlong(const Subspace& face, const Vector& loss_gradient,
                           const Vector& direction);

  Vector Slopes(const Subspace& subspace) const {
    if (point_.x == centre_->x) return Gather(centre_->gradient, subspace);
    return Gather(centre_->gradient, subspace) + hessian_->Products(subspace);
  }
  double PredictedDecrease() const { return centre_->penalty - penalty_ - point_.quadratic; }
  double Residual();
  double Slack() const;

  const ModelRequest* request_;
  const Regularizer* regularizer_;
  // Whether h is convex.
  bool convex_;
  const Vector* weights_;
  const Point* centre_;
  LocalHessian* hessian_;
  const Interrupt* interrupt_;

  ModelPoint point_;
  // The value of g at `point_`.
  double penalty_;
  // Cubic regularization, as a multiple of 1 / |x|.
  double relative_sigma_ = 1;
  Index subspace_size_ = 0;
  double sigma_ = 0;
  // At the last check, no zero coordinate violated the KKT conditions.
  bool settled_ = false;
  double products_ = 0;
};

void LocalModel::Minimize(double tolerance, bool identify, double max_products) {
  for (int round = 0;
       round < kMaxAlternations && point_.quadratic > kDeepestModel && !interrupt_->requested();
       ++round) {
    const double before = PredictedDecrease();
    if (identify && Identify(tolerance)) return;
    NewtonResult result = NewtonResult::kLeftFace;
    for (int steps = 0; steps < kMaxNewtonSteps && result == NewtonResult::kLeftFace; ++steps) {
      if (products_ > max_products) return;
      result = NewtonStep(tolerance);
      // Where h has negative curvature its model has no minimum, and is trusted for only one step.
      if (!convex_ && sigma_ > 0) return;
    }
    const bool done = result == NewtonResult::kStationary || result == NewtonResult::kFailed;
    if (done && !identify) return;
    if (result == NewtonResult::kSolved) return;
    if (round > 1 && PredictedDecrease() - before <= Slack()) return;
  }
}

// Where a Newton step is cheap, it moves the support better than sweeps do. Then only the zero
// coordinates that violate the KKT conditions are moved, to give each its sign. Returns whether the
// model is already solved to the tolerance.
bool LocalModel::AddViolators(double tolerance) {
  const auto [coordinates, values] =
      regularizer_->Violations(point_.x, Slopes(AllCoordinates(point_.x.size())));
  products_ += 0.5;
  const Vector violations = values.cwiseProduct(Gather(*weights_, coordinates));
  if (SafeNorm(violations) <= tolerance) return true;

  Subspace entering = regularizer_->grouped() != nullptr
                          ? EnteringBlocks(*regularizer_, point_.x, coordinates, violations)
                          : Entrants(point_.x, coordinates, violations);
  settled_ = entering.empty();
  // On correlated features, many zero coordinates violate only because the support has yet to move.
  // One that enters and leaves again costs two updates of the Cholesky factor, so it waits while a
  // coordinate of the support has a greater violation.
  if (hessian_->keeps_factor() && regularizer_->coordinatewise()) {
    const Vector all = Embed(violations, coordinates, point_.x.size());
    const double bar = (point_.x.array() != 0).select(all.cwiseAbs(), 0).maxCoeff();
    std::erase_if(entering, [&](Index j) { return all[j] < bar; });
  }
  if (!entering.empty()) SweepCoordinates(entering, kLeastEntering * tolerance);
  return false;
}

// Sweeps while they still change the support, or promise to converge for less than a Newton step
// costs. Returns whether they converged.
bool LocalModel::Identify(double tolerance) {
  // A sweep only takes a gradient step on each block.
  const bool by_newton = regularizer_->grouped() != nullptr ||
                         hessian_->NewtonCost(std::ssize(Nonzeros(point_.x))) <= kCheapNewton;
  if (regularizer_->convex() && by_newton) {
    return AddViolators(tolerance);
  }
  const Subspace all = AllCoordinates(point_.x.size());
  settled_ = false;
  double last_residual = kInfinity;
  for (int sweeps = 1;; ++sweeps) {
    const SweepSummary sweep = SweepCoordinates(all, kLeastEntering * tolerance);
    ++products_;
    subspace_size_ = sweep.support;
    // On correlated features a sweep moves little even far from the minimum.
    if (sweep.residual <= tolerance) return Residual() <= kNearMiss * tolerance;
    const double newton_cost = hessian_->NewtonCost(sweep.support);
    const double rate = sweep.residual / std::exchange(last_residual, sweep.residual);
    const bool promising = sweep.residual * std::pow(rate, newton_cost) <= tolerance;
    const bool unsettled = sweep.changes * kSettledSupportPerChange > sweep.support;
    if (!(promising || unsettled) || sweeps >= 2 * newton_cost) return false;
  }
}

SweepSummary LocalModel::SweepCoordinates(const Subspace& coordinates, double least_entering) {
  const SweepSummary summary = Sweep(*request_, coordinates, least_entering, *hessian_, point_);
  penalty_ = regularizer_->Value(point_.x);
  return summary;
}

// The plain Newton step, which is the cubic step for sigma = 0, is tried first. If the Hessian is
// indefinite or that step fails, sigma adapts as in the paper's Algorithm 2.
LocalModel::NewtonResult LocalModel::NewtonStep(double tolerance) {
  const Subspace face = regularizer_->Face(point_.x);
  subspace_size_ = std::ssize(face);
  const Vector loss_gradient = Slopes(face);
  const Vector gradient = loss_gradient + regularizer_->Gradient(point_.x, face);
  const Vector weights = Gather(*weights_, face);
  const double residual = gradient.cwiseProduct(weights).norm();
  if (residual <= tolerance / 2) return NewtonResult::kStationary;

  const PenaltyHessian penalty = regularizer_->Hessian(point_.x, face);
  const double forcing = (settled_ ? kSettledForcing : kUnsettledForcing) *
                         (penalty.radials.count() > 0 ? kCurvedForcing : 1);
  const KrylovLimits limits{std::max(tolerance / 2, forcing * residual),
                            hessian_->max_krylov_steps(), interrupt_, &weights};
  const auto face_hessian = [&] { return FaceHessian(*hessian_, face, penalty, products_); };
  std::optional<NewtonDirection> newton;
  if (!penalty.coupling && (penalty.diagonal.array() >= 0).all()) {
    newton = hessian_->Solve(face, penalty.diagonal, gradient, limits);
    if (newton) products_ += newton->products;
  }
  if (!newton) newton = ConjugateGradient(face_hessian(), gradient, limits);
  sigma_ = 0;
  if (!newton->indefinite) {
    const NewtonResult result = SearchAlong(face, loss_gradient, newton->step);
    const bool solved = penalty.radials.count() == 0 && newton->products > 0 &&
                        limits.Norm(newton->residual) <= tolerance;
    if (result == NewtonResult::kFullStep && solved && settled_) return NewtonResult::kSolved;
    if (result != NewtonResult::kFailed) return result;
  }

  const double size = std::sqrt(point_.x.cwiseAbs2().dot(hessian_->diagonal()));
  if (!(size > 0)) return NewtonResult::kFailed;
  sigma_ = relative_sigma_ / size;
  const NewtonResult result = SearchAlong(
      face, loss_gradient, MinimizeCubic(face_hessian(), gradient, sigma_, limits).step);
  relative_sigma_ *= result == NewtonResult::kFullStep ? 0.5 : 2;
  return result;
}

// A projected line search: a coordinate that would leave the face stops at its edge, and the others
// go on. If that does not lower the model, the step is shortened until half as many coordinates
// stop, and once none stops it is halved.
LocalModel::NewtonResult LocalModel::SearchAlong(const Subspace& face, const Vector& loss_gradient,
                                                 const Vector& direction) {
  const Vector from = Gather(point_.x, face);
  const auto [edges, reaches] = regularizer_->StopsAlong(point_.x, face, direction);
  std::vector<double> stops;
  std::ranges::copy_if(reaches, std::back_inserter(stops), [](double reach) { return reach <= 1; });
  std::ranges::sort(stops);

  const double slack = Slack();
  Vector trial = point_.x;
  double length = 1;
  for (int halvings = 0; halvings < 8;) {
    const Vector to = (reaches.array() <= length).select(edges, from + length * direction);
    Scatter(to, face, trial);
    const Vector move = to - from;
    const double change = move.dot(loss_gradient) + hessian_->Propose(face, move) / 2;
    products_ += 1;
    trial = regularizer_->Clamp(trial);
    const double penalty = regularizer_->Value(trial);
    if (change + penalty - penalty_ < (halvings == 0 ? slack : 0)) {
      hessian_->Accept();
      point_.quadratic += change;
      penalty_ = penalty;
      point_.x = std::move(trial);
      return !stops.empty() && length >= stops[0] ? NewtonResult::kLeftFace
                                                  : NewtonResult::kFullStep;
    }
    if (!stops.empty() && length > stops[0]) {
      const auto stopped = std::ranges::lower_bound(stops, length) - stops.begin();
      length = stops[(stopped - 1) / 2];
    } else {
      length /= 2;
      ++halvings;
    }
  }
  return NewtonResult::kFailed;
}

double LocalModel::Residual() {
  products_ += 0.5;
  return regularizer_->Distance(point_.x, Slopes(AllCoordinates(point_.x.size())), *weights_);
}

// The rounding error of a difference of two values of m.
double LocalModel::Slack() const {
  const double terms = std::sqrt(static_cast<double>(point_.x.size()));
  return 2 * kEpsilon * terms * (centre_->penalty + std::abs(point_.quadratic));
}

}  // namespace

ModelAnswer MinimizeModel(const ModelRequest& request, LocalHessian& hessian, double accuracy,
                          double max_products) {
  LocalModel model(request, hessian);
  model.Minimize(request.Tolerance(accuracy), request.identify, max_products);
  return std::move(model).Answer();
}

}  // namespace scnpg
