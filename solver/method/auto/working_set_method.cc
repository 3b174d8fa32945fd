#include "solver/method/auto/working_set_method.h"

#include <algorithm>
#include <utility>

#include "solver/algebra/uncentred.h"
#include "solver/base/scan.h"
#include "solver/method/auto/path_forecast.h"
#include "solver/method/auto/proximal_newton.h"
#include "solver/method/auto/screen.h"
#include "solver/method/auto/shortlist.h"
#include "solver/method/auto/working_set.h"
#include "solver/method/auto/working_set_models.h"
#include "solver/method/class_shifts.h"

namespace scnpg {
namespace {

// After this many rounds the shortlist is exhausted, and a pass over all the data finds more.
constexpr int kMaxRoundsPerPass = 4;
// A round takes under ten steps, unless rows keep moving between the zones of the loss. The limit
// makes such a round report its progress.
constexpr int kMaxStepsPerRound = 25;
// The next pass is due once the violation on the shortlist is this fraction of what the last pass
// found.
constexpr double kShortlistAccuracy = 0.02;
// While coordinates outside the set still want to enter, the set's own problem is solved only to
// this fraction of their violation.
constexpr double kRoundAccuracy = 0.1;

class WorkingSetMethod final : public Minimizer {
 public:
  WorkingSetMethod(const Objective& objective, const LinearModel& model, const ResidualNorm& norm,
                   const AutoSettings& settings, const Interrupt& interrupt)
      : full_(&objective),
        model_(&model),
        interrupt_(&interrupt),
        working_set_(objective, model, norm),
        screen_(objective, model, settings.sketch),
        models_(settings),
        newton_(models_, interrupt) {}

  Traits traits() const override { return kManyStepTraits; }

  // A gradient entry that was screened out at the last lambda may be needed at this one.
  void Begin(Point& start) override {
    models_.Begin();
    CentreClasses(*full_, start);
    forecast_.Begin(*full_, start);
    if (start.screened_below <= full_->regularizer().Linearize(start.x).SlopeAtZero()) return;
    screen_.Follow(start);
    const Subspace known = Nonzeros(start.gradient.cwiseAbs() + start.x.cwiseAbs());
    screen_.Differentiate(working_set_.ScreeningThreshold(start.x), known, start);
  }

  StepReport Iterate(Point& point, double target) override {
    screen_.Follow(point);

    moved_ = 0;
    // If zero is always stationary, the KKT residual does not tell whether more coordinates would
    // enter.
    const bool listed = working_set_.ScreeningThreshold(point.x) > 0 && !forecast_.close() &&
                        full_->regularizer().coordinatewise() && full_->layout().outputs == 1;
    const Subspace shortlist =
        listed ? Shortlist(model_->design(), full_->regularizer().terms().factors, point)
               : Subspace();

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
    FormedHessian* const gram = models_.formed();
    const std::optional<Subspace> places = working_set_.Places(face);
    if (gram == nullptr || !places || gram->size() < working_set_.centres().size()) return nullptr;
    if (full_->layout().outputs > 1) return nullptr;
    return std::make_unique<Uncentred>(gram->Restrict(*places, Vector::Zero(std::ssize(face))),
                                       Gather(working_set_.centres(), *places));
  }

 private:
  // Renews the working set and solves on it, after which the gradient is known only on that set.
  // Returns the violation that the zero coordinates had before.
  double Round(Point& point, double target) {
    const WorkingSet::Change change = working_set_.Update(point, forecast_.close());
    models_.Renumber(change.places);
    const Vector before = Gather(point.x, working_set_.members());
    const bool predicted = forecast_.Apply(*full_, point);
    Point restricted = working_set_.Restrict(point);
    if (predicted) working_set_.objective().Differentiate(restricted);
    // Along a path, a set with room for all candidates seldom lacks one that matters.
    const bool final = forecast_.close() && !change.truncated;
    const double goal = std::max(target / 2, final ? 0 : kRoundAccuracy * change.entering);
    report_ = newton_.Descend(working_set_.objective(), working_set_.weights(), goal,
                              kMaxStepsPerRound, restricted);
    if (predicted) PathForecast::Verify(working_set_.objective(), report_, restricted);
    working_set_.Expand(restricted, point);
    moved_ += RelativeStep(before, Gather(point.x, working_set_.members()));
    return change.entering;
  }

  // After a round, fills in the gradient on more coordinates. Returns all on which it is known.
  Subspace DifferentiateOn(Subspace coordinates, Point& point) const {
    std::erase_if(coordinates, [&](Index j) { return working_set_.Holds(j); });
    const Vector entries = model_->GradientOn(point, coordinates);
    Scatter(entries, coordinates, point.gradient);
    const Subspace& members = working_set_.members();
    coordinates.insert(coordinates.end(), members.begin(), members.end());
    return coordinates;
  }

  const Objective* full_;
  const LinearModel* model_;
  const Interrupt* interrupt_;
  WorkingSet working_set_;
  Screen screen_;
  WorkingSetModels models_;
  PathForecast forecast_;
  ProximalNewton newton_;

  StepReport report_;
  // The relative steps of this iteration's rounds, added up.
  double moved_ = 0;
};

}  // namespace

std::unique_ptr<Minimizer> MakeWorkingSetMethod(const Objective& objective,
                                                const LinearModel& model, const ResidualNorm& norm,
                                                const AutoSettings& settings,
                                                const Interrupt& interrupt) {
  return std::make_unique<WorkingSetMethod>(objective, model, norm, settings, interrupt);
}

}  // namespace scnpg
