#include "solver/selection/solution.h"

#include <algorithm>
#include <optional>

#include "solver/score/measures.h"
#include "solver/selection/dispersion.h"
#include "solver/selection/duality_gap.h"
#include "solver/selection/formulation.h"
#include "solver/selection/runaway.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {
namespace {

// The curvature on a face with more entries of data than this can take a second to find.
constexpr Index kMostEntriesPastTimeLimit = 1'000'000;

bool SkipsCurvature(const FinishedDescent& descent) {
  const Termination end = descent.summary.termination;
  if (end != Termination::kTimeLimit) return end == Termination::kCancelled;
  const Objective& objective = descent.objective;
  const LinearModel* const model = UnderlyingModel(objective.smooth());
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
  const bool skips_curvature = SkipsCurvature(descent);
  if (!curvature && !skips_curvature && (level == CertificateLevel::kFull || !objective.convex())) {
    curvature = FindLowestCurvature(objective, point, kLargestExactFace, minimizer);
  }
  if (curvature) {
    certificate.min_eigenvalue = curvature->eigenpair.value;
    certificate.min_eigenvalue_estimated = curvature->estimated;
  }

  Subspace runaways;
  if (converged) runaways = FindRunaways(objective, point, tolerance);
  if (unbounded) runaways = LeadingFeatures(objective, point);
  for (const Index j : runaways) {
    const int64_t feature = FeatureOf(objective, j);
    if (std::ranges::count(certificate.runaway_features, feature) == 0)
      certificate.runaway_features.push_back(feature);
  }
  certificate.strict_minimizer = converged && runaways.empty() && certificate.min_eigenvalue > 0 &&
                                 !certificate.min_eigenvalue_estimated;
  return certificate;
}

void ScoreTrainingRows(const Problem& problem, const DataFit& fit, const Point& point,
                       CertificateLevel level, Solution& solution) {
  const std::span<const double> weights = AsSpan(fit.weights()).first(fit.rows());
  const auto score = [&](Measure measure) {
    return Score(fit.loss(), measure, {problem, weights, fit.outputs()},
                 AsSpan(RowsAt(point).predictor));
  };
  solution.training_deviance =
      2 * (point.smooth - fit.infimum() + fit.constant()) / AsVector(weights).sum();
  if (fit.traits().quadratic) {
    // A point of normal equations has no rows, and rounding can take its value below 0.
    solution.training_mse = solution.training_deviance = std::max(*solution.training_deviance, 0.0);
  } else if (fit.traits().classifies) {
    solution.training_accuracy = 1 - score(Measure::kErrorRate);
  } else if (!fit.traits().survival) {
    solution.training_mse = score(Measure::kMse);
  } else if (level == CertificateLevel::kFull) {
    // It takes a sort, which would cost a path more than its solves do.
    if (const double index = score(Measure::kCIndex); !std::isnan(index))
      solution.training_c_index = index;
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
  solution.lambda = objective.regularizer().nominal_lambda();
  solution.max_support = objective.regularizer().terms().max_support;
  solution.objective = objective.Value(descent.point);
  solution.kkt = objective.Kkt(descent.point);
  solution.theta = DispersionOf(objective);
  SetModel(problem, objective, descent.point, level, solution);
  if (level != CertificateLevel::kNone) solution.certificate = Certify(descent, level);
  return solution;
}

void SetModel(const Problem& problem, const Objective& objective, const Point& point,
              CertificateLevel level, Solution& solution) {
  solution.coefficients = ToCoefficients(problem, objective, point.x);
  solution.support_size = std::ssize(solution.coefficients.indices);
  const LinearModel* const model = UnderlyingModel(objective.smooth());
  if (model != nullptr && level != CertificateLevel::kNone) {
    ScoreTrainingRows(problem, model->fit(), point, level, solution);
  }
}

}  // namespace scnpg
