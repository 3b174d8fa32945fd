#include "solver/method/auto/auto_method.h"

#include <algorithm>
#include <utility>

#include "solver/base/scan.h"
#include "solver/method/auto/hessian_cache.h"
#include "solver/method/auto/line_search.h"
#include "solver/method/auto/local_model.h"
#include "solver/method/auto/screen.h"
#include "solver/method/auto/shortlist.h"
#include "solver/method/auto/working_set.h"
#include "solver/method/proximal_step.h"

namespace scnpg {
namespace {

constexpr int kMaxRoundsPerPass = 4;
constexpr int kMaxStepsPerRound = 25;
// The next pass is due once a shortlist's violation is this fraction of what the last one found.
constexpr double kShortlistAccuracy = 0.02;
// While coordinates outside the set still want to enter, the set's own problem is solved only to
// this fraction of their violation.
constexpr double kRoundAccuracy = 0.1;
// An inexact model is minimized only to this fraction of its first residual.
constexpr double kModelAccuracy = 0.03;
// At the rounding floor, a singular model can take a long step that F does not notice. It is
// refused if it raises the KKT residual by this factor, which a useful step does not come near.
constexpr double kWorstSetback = 1e3;

// A working set's Hessian in the full problem's variables, where the intercept comes last.
class Uncentred final : public SymmetricOperator {
 public:
  Uncentred(std::unique_ptr<SymmetricOperator> centred, Vector centres)
      : centred_(std::move(centred)), centres_(std::move(centres)) {}

  Vector Apply(const Vector& v) const override {
    Vector moved = v;
    moved[last()] += centres_.dot(v);
    const Vector image = centred_->Apply(moved);
    return image + image[last()] * centres_;
  }

  Vector Precondition(const Vector& v) const override {
    Vector solution = centred_->Precondition(v - v[last()] * centres_);
    solution[last()] -= centres_.dot(solution);
    return solution;
  }

 private:
  Index last() const { return centres_.size() - 1; }

  std::unique_ptr<SymmetricOperator> centred_;
  Vector centres_;
};

class WorkingSetMethod final : public Minimizer {
 public:
  WorkingSetMethod(const Objective& objective, const ResidualNorm& norm, const Interrupt& interrupt)
      : full_(&objective),
        interrupt_(&interrupt),
        working_set_(objective, norm),
        screen_(objective),
        hessians_(row_weights_) {}

  Traits traits() const override {
    return {.second_order = true, .patience = 20, .least_gain = 1e-7, .least_contraction = 0.7};
  }

  // What did not matter at the last lambda may matter at this one.
  void Begin(Point& start) override {
    row_weights_.Begin();
    if (start.screened_below <= full_->regularizer().Linearize(start.x).SlopeAtZero()) return;
    screen_.Follow(start);
    const Subspace known = Nonzeros(start.gradient.cwiseAbs() + start.x.cwiseAbs());
    screen_.Differentiate(working_set_.ScreeningThreshold(start.x), known, start);
  }

  StepReport Iterate(Point& point, double target) override {
    screen_.Follow(point);

    report_ = {};
    moved_ = 0;
    // Where zero traps a coordinate, the KKT residual does not tell whether more would enter.
    const bool listed = working_set_.ScreeningThreshold(point.x) > 0;
    const Subspace shortlist = listed ? Shortlist(*full_, point) : Subspace();

    const double entering = Round(point, target);
    Subspace known = working_set_.members();
    for (int rounds = 1; entering > 0 && !shortlist.empty() && rounds < kMaxRoundsPerPass;
         ++rounds) {
      known = DifferentiateOn(shortlist, point);
      const double goal = std::max(target, kShortlistAccuracy * entering);
      if (full_->Kkt(point) <= goal || interrupt_->requested()) break;
      Round(point, target);
      known = working_set_.members();
    }
    screen_.Differentiate(working_set_.ScreeningThreshold(point.x), known, point);
    report_.relative_step = moved_;
    return report_;
  }

  std::unique_ptr<SymmetricOperator> ApproximateHessian(const Subspace& face) override {
    GramHessian* const gram = hessians_.formed();
    const std::optional<Subspace> places = working_set_.Places(face);
    if (gram == nullptr || !places || gram->size() < working_set_.centres().size()) return nullptr;
    return std::make_unique<Uncentred>(gram->Restrict(*places, Vector::Zero(std::ssize(face))),
                                       Gather(working_set_.centres(), *places));
  }

 private:
  // Renews the working set and solves on it, which leaves the gradient known there alone. Returns
  // the violation of the zero coordinates before.
  double Round(Point& point, double target) {
    const WorkingSet::Change change = working_set_.Update(point);
    hessians_.Renumber(change.places);
    const Vector before = Gather(point.x, working_set_.members());
    Point restricted = working_set_.Restrict(point);
    Descend(working_set_.objective(), restricted,
            std::max(target / 2, kRoundAccuracy * change.entering));
    working_set_.Expand(restricted, point);
    moved_ += RelativeStep(before, Gather(point.x, working_set_.members()));
    return change.entering;
  }

  // After a round, fills in the gradient on more coordinates. Returns all on which it is known.
  Subspace DifferentiateOn(Subspace coordinates, Point& point) const {
    std::erase_if(coordinates, [&](Index j) { return working_set_.Holds(j); });
    const Vector entries = full_->design().TransposedProduct(point.residual, coordinates);
    Scatter(entries, coordinates, point.gradient);
    const Subspace& members = working_set_.members();
    coordinates.insert(coordinates.end(), members.begin(), members.end());
    return coordinates;
  }

  // Takes steps on the working set until its KKT residual is `goal`, or rounding stops them.
  void Descend(const Objective& objective, Point& point, double goal) {
    if (objective.size() == 0) return;
    kkt_ = Residual(point);
    for (int steps = 0; steps < kMaxStepsPerRound && !interrupt_->requested(); ++steps) {
      const double value_before = point.objective();
      const double kkt_before = kkt_;
      Step(objective, point, goal);
      if (kkt_ <= goal || objective.UnboundedAlongRay(point)) return;
      if (kkt_ > 0.7 * kkt_before &&
          value_before - point.objective() <= objective.ObjectiveNoise(point)) {
        return;
      }
    }
  }

  // The model's step if it gives a sufficient decrease, and else an iteration as in the paper,
  // whose proximal-gradient step always does.
  void Step(const Objective& objective, Point& point, double goal) {
    if (CanIdentifyOnModel(objective.regularizer(), point.x)) {
      if (ModelStep(objective, point, goal, true)) return;
      if (!hessians_.fresh() && ModelStep(objective, point, goal, true)) return;
    }
    ProximalStep().Apply(objective, point);
    objective.Differentiate(point);
    kkt_ = Residual(point);
    ModelStep(objective, point, goal, false);
  }

  // The weighted KKT residual of a point on the working set.
  double Residual(const Point& point) const {
    return working_set_.objective().regularizer().Distance(point.x, point.gradient,
                                                           working_set_.weights());
  }

  static bool Lowers(const Objective& objective, const Point& from, const Point& to) {
    return from.objective() - to.objective() > objective.ObjectiveNoise(from);
  }

  // At 0 a penalty that is not separable resembles no sum over the coordinates.
  static bool CanIdentifyOnModel(const Regularizer& g, const Vector& x) {
    return g.traits().separable || g.lambda() == 0 || !g.terms().factors.cwiseProduct(x).isZero(0);
  }

  bool ModelStep(const Objective& objective, Point& point, double goal, bool identify) {
    row_weights_.Choose(objective, point);
    LocalModel model(objective.regularizer(), working_set_.weights(), point,
                     hessians_.At(objective), *interrupt_);
    const double accuracy = hessians_.exact() ? 1e-6 : kModelAccuracy;
    model.Minimize(std::min(std::max(goal / 2, accuracy * kkt_), kkt_ / 4), identify,
                   hessians_.product_budget());

    const Proposal proposal{.x = model.x(),
                            .predicted_decrease = model.PredictedDecrease(),
                            .may_jump = identify && !objective.regularizer().convex()};
    HessianCache::StepFeedback outcome{.length = SearchLine(objective, point, proposal, trial_),
                                       .products = model.products()};
    double kkt = kkt_;
    if (outcome.length > 0) {
      objective.Differentiate(trial_);
      kkt = Residual(trial_);
      if (kkt > kWorstSetback * kkt_ && !Lowers(objective, point, trial_)) outcome.length = 0;
    }
    if (outcome.length > 0) {
      outcome.step = trial_.x - point.x;
      outcome.gradient_change = trial_.gradient - point.gradient;
      row_weights_.Learn(point, outcome.length, trial_);
      outcome.contraction = kkt / std::exchange(kkt_, kkt);
      std::swap(point, trial_);
    } else {
      row_weights_.LearnOfFailure(point, trial_);
    }
    hessians_.Learn(objective.design(), outcome);
    report_ = {.subspace_size = model.subspace_size(),
               .sigma = model.sigma(),
               .step_length = outcome.length};
    return outcome.length > 0;
  }

  const Objective* full_;
  const Interrupt* interrupt_;
  WorkingSet working_set_;
  Screen screen_;
  RowWeights row_weights_;
  HessianCache hessians_;
  // On the working set, at its current point.
  double kkt_ = 0;

  Point trial_;
  StepReport report_;
  // The relative steps of this iteration's rounds, added up.
  double moved_ = 0;
};

}  // namespace

std::unique_ptr<Minimizer> MakeAutoMethod(const Objective& objective, const ResidualNorm& norm,
                                          const Interrupt& interrupt) {
  return std::make_unique<WorkingSetMethod>(objective, norm, interrupt);
}

}  // namespace scnpg
