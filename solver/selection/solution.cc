#include "solver/selection/solution.h"

#include <optional>

#include "solver/predict.h"
#include "solver/selection/dispersion.h"
#include "solver/selection/duality_gap.h"
#include "solver/selection/formulation.h"
#include "solver/selection/runaway.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {
namespace {

// The curvature on a face with more entries of data than this can take a second to find.
constexpr Index kMostEntriesPastTimeLimit = 1'000'000;

bool IsHurried(const FinishedDescent& descent) {
  const Termination end = descent.summary.termination;
  if (end != Termination::kTimeLimit) return end == Termination::kCancelled;
  const Objective& objective = descent.objective;
  const LinearModel* const model = ModelBehind(objective.smooth());
  const Index rows = model != nullptr ? model->design().rows() : objective.size();
  return rows * std::ssize(objective.Support(descent.point.x)) > kMostEntriesPastTimeLimit;
}

Certificate Certify(const FinishedDescent& descent, CertificateLevel level) {
  const auto& [objective, point, summary, minimizer, lambda_max, tolerance] = descent;
  const bool converged = summary.termination == Termination::kConverged;
  const bool unbounded = summary.termination == Termination::kUnbounded;
  Certificate certificate;
  certificate.support_fixed_from = summary.support_fixed_from;
  // Together with a dispersion, the problem is not convex.
  if (!unbounded && !DispersionOf(objective)) {
    certificate.duality_gap = DualityGap(objective, point, 1e-6 * lambda_max);
  }

  std::optional<LowestCurvature> curvature = summary.curvature;
  const bool hurried = IsHurried(descent);
  if (!curvature && !hurried && (level == CertificateLevel::kFull || !objective.convex())) {
    curvature = FindLowestCurvature(objective, point, kLargestExactFace, minimizer);
  }
  if (curvature) {
    certificate.min_eigenvalue = curvature->eigenpair.value;
    certificate.min_eigenvalue_estimated = curvature->estimated;
  }

  Subspace runaways;
  if (converged) runaways = FindRunaways(objective, point, tolerance);
  if (unbounded) runaways = LeadingFeatures(objective, point);
  for (const Index j : runaways) certificate.runaway_features.push_back(FeatureOf(objective, j));
  certificate.strict_minimizer = converged && runaways.empty() && certificate.min_eigenvalue > 0 &&
                                 !certificate.min_eigenvalue_estimated;
  return certificate;
}

void ScoreTrainingRows(const RowLosses& rows, const Point& point, Solution& solution) {
  // A point of normal equations has no rows.
  if (rows.loss().traits().quadratic) {
    solution.training_mse = 2 * point.smooth / rows.weights().sum();
    return;
  }
  const bool classifies = rows.loss().traits().classifies;
  const double score =
      Score(rows.loss(), classifies ? Measure::kErrorRate : Measure::kMse,
            AsSpan(RowsAt(point).predictor), AsSpan(rows.response()), AsSpan(rows.weights()));
  if (classifies) {
    solution.training_accuracy = 1 - score;
  } else {
    solution.training_mse = score;
  }
}

}  // namespace

Solution MakeSolution(const Problem& problem, const FinishedDescent& descent,
                      CertificateLevel level) {
  const Objective& objective = descent.objective;
  Solution solution;
  solution.termination = descent.summary.termination;
  solution.message = descent.summary.message;
  solution.iterations = descent.summary.iterations;
  solution.lambda = objective.regularizer().lambda();
  solution.objective = objective.Value(descent.point);
  solution.kkt = objective.Kkt(descent.point);
  solution.coefficients = ToCoefficients(problem, objective, descent.point.x);
  solution.support_size = std::ssize(solution.coefficients.indices);
  solution.theta = DispersionOf(objective);
  if (level == CertificateLevel::kNone) return solution;
  solution.certificate = Certify(descent, level);
  if (const LinearModel* const model = ModelBehind(objective.smooth())) {
    ScoreTrainingRows(*model->row_losses(), descent.point, solution);
  }
  return solution;
}

}  // namespace scnpg
