#include "solver/method/auto/normal_equations_method.h"

#include "solver/algebra/uncentred.h"
#include "solver/method/auto/local_model.h"
#include "solver/method/auto/path_forecast.h"
#include "solver/method/auto/proximal_newton.h"
#include "solver/method/auto/systems/formed_hessian.h"

namespace scnpg {
namespace {

// The model is h itself, so one step solves it and the others only mend rounding errors.
constexpr int kMaxSteps = 5;
// The Hessian is in double precision, and about this share is added to its diagonal against
// rounding errors.
constexpr double kModelAccuracy = 1e-10;

class ExactModels final : public ModelSolver {
 public:
  explicit ExactModels(const GramMatrix& gram) { hessian_.Attach(gram.entries, gram.ridges); }

  FormedHessian& hessian() { return hessian_; }

  ModelAnswer Solve(const ModelRequest& request) override {
    return MinimizeModel(request, hessian_, kModelAccuracy);
  }

 private:
  FormedHessian hessian_;
};

// The steps are taken in the centred variables, where the intercept is decoupled from the features.
class NormalEquationsMethod final : public Minimizer {
 public:
  NormalEquationsMethod(const Objective& objective, const NormalEquations& equations,
                        ResidualNorm& norm, const Interrupt& interrupt)
      : objective_(&objective),
        equations_(&equations),
        centred_(equations.Centred(), objective.regularizer()),
        weights_(norm.Weights(AllCoordinates(objective.size()))),
        models_(equations.gram()),
        newton_(models_, interrupt) {}

  Traits traits() const override { return kManyStepTraits; }

  void Begin(Point& start) override {
    centred_.CopyLambdaAndLimitFrom(*objective_);
    forecast_.Begin(*objective_, start);
  }

  StepReport Iterate(Point& point, double target) override {
    const Vector before = point.x;
    const bool predicted = forecast_.Apply(*objective_, point);
    equations_->Centre(point);
    StepReport report = newton_.Descend(centred_, weights_, target / 2, kMaxSteps, point);
    if (predicted) PathForecast::Verify(centred_, report, point);
    equations_->Uncentre(point);
    report.relative_step = RelativeStep(before, point.x);
    return report;
  }

  std::unique_ptr<SymmetricOperator> ApproximateHessian(const Subspace& face) override {
    return std::make_unique<Uncentred>(
        models_.hessian().Restrict(face, Vector::Zero(std::ssize(face))),
        Gather(equations_->centres(), face));
  }

 private:
  const Objective* objective_;
  const NormalEquations* equations_;
  Objective centred_;
  Vector weights_;
  ExactModels models_;
  PathForecast forecast_;
  ProximalNewton newton_;
};

}  // namespace

std::unique_ptr<Minimizer> MakeNormalEquationsMethod(const Objective& objective,
                                                     const NormalEquations& equations,
                                                     ResidualNorm& norm,
                                                     const Interrupt& interrupt) {
  return std::make_unique<NormalEquationsMethod>(objective, equations, norm, interrupt);
}

}  // namespace scnpg
