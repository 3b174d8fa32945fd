#include "solver/selection/formulation.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

namespace scnpg {
namespace {

// Feature j's entry in a list that has one for each feature, one for all, or none.
double EntryOr(const std::vector<double>& list, int64_t j, double otherwise) {
  return list.empty() ? otherwise : list[list.size() == 1 ? 0 : j];
}

Vector RowValues(const std::vector<double>& values, Index rows, double otherwise) {
  if (values.empty()) return Vector::Constant(rows, otherwise);
  return Eigen::Map<const Vector>(values.data(), rows);
}

std::vector<Design::Feature> EligibleFeatures(const Problem& problem) {
  std::vector<Design::Feature> features;
  features.reserve(problem.features.columns() + 1);
  for (int64_t j = 0; j < problem.features.columns(); ++j) {
    const bool pinned = EntryOr(problem.lower_bounds, j, -kInfinity) == 0 &&
                        EntryOr(problem.upper_bounds, j, kInfinity) == 0;
    const bool empty = problem.features.column(j).size == 0;
    if (!pinned && !empty && EntryOr(problem.penalty_factors, j, 1) < kInfinity) {
      features.push_back({j});
    }
  }
  return features;
}

// A constant column has no scale. Beside an intercept it is left out, and otherwise left as it is.
void Standardize(const Design::Moments& moments, bool centre,
                 std::vector<Design::Feature>& features) {
  for (Index j = 0; j < std::ssize(features); ++j) {
    const double deviation = std::sqrt(moments.spread[j] / moments.total_weight);
    if (centre) features[j].centre = moments.mean[j];
    if (centre || deviation > 0) features[j].scale = deviation > 0 ? 1 / deviation : 0;
  }
  std::erase_if(features, [](const Design::Feature& feature) { return feature.scale == 0; });
}

PenaltyTerms TermsOf(const Problem& problem, const std::vector<Design::Feature>& features) {
  const Index size = std::ssize(features);
  PenaltyTerms terms{0, Vector(size), Vector(size), Vector(size)};
  for (Index j = 0; j < size; ++j) {
    const auto [column, centre, scale] = features[j];
    const bool intercept = column == Design::kOnes.column;
    terms.factors[j] = intercept ? 0 : EntryOr(problem.penalty_factors, column, 1);
    terms.lower[j] =
        intercept ? -kInfinity : EntryOr(problem.lower_bounds, column, -kInfinity) / scale;
    terms.upper[j] =
        intercept ? kInfinity : EntryOr(problem.upper_bounds, column, kInfinity) / scale;
  }
  return terms;
}

}  // namespace

Objective Formulate(const Problem& problem, const std::vector<double>& weights, ThreadTeam& team) {
  const Index count = problem.features.rows();
  auto rows = std::make_shared<Observations>(
      Observations{problem.loss, RowValues(problem.response, count, 0),
                   RowValues(weights, count, 1), RowValues(problem.offsets, count, 0)});
  if (problem.loss_scale == LossScale::kMean) rows->weights /= rows->weights.sum();
  for (Index i = 0; i < count; ++i) {
    rows->constant += rows->weights[i] * problem.loss->Constant(rows->response[i]);
  }

  std::vector<Design::Feature> features = EligibleFeatures(problem);
  if (problem.standardize) {
    Standardize(Design(problem.features, features, team).WeightedMoments(rows->weights),
                problem.intercept, features);
  }
  if (problem.intercept) features.push_back(Design::kOnes);
  Regularizer regularizer(problem.penalty, TermsOf(problem, features));
  return {
      Design(problem.features, std::move(features), team, problem.standardize && problem.intercept),
      std::move(rows), std::move(regularizer)};
}

Coefficients ToCoefficients(const Problem& problem, const Objective& objective, const Vector& x) {
  const PenaltyTerms& terms = objective.regularizer().terms();
  Coefficients coefficients;
  long double intercept = objective.has_intercept() ? x[x.size() - 1] : 0;
  for (const Index j : objective.Support(x)) {
    const auto [column, centre, scale] = objective.design().feature(j);
    const double lower = EntryOr(problem.lower_bounds, column, -kInfinity);
    const double upper = EntryOr(problem.upper_bounds, column, kInfinity);
    // Scaling must not move a coefficient off its bound, or past it.
    double value = std::clamp(scale * x[j], lower, upper);
    if (x[j] == terms.lower[j]) value = lower;
    if (x[j] == terms.upper[j]) value = upper;
    coefficients.indices.push_back(column);
    coefficients.values.push_back(value);
    intercept -= static_cast<long double>(centre) * value;
  }
  coefficients.intercept = static_cast<double>(intercept);
  return coefficients;
}

Vector FromCoefficients(const Objective& objective, const std::vector<double>& coefficients,
                        double intercept) {
  Vector x(objective.size());
  for (Index j = 0; j < objective.feature_count(); ++j) {
    const auto [column, centre, scale] = objective.design().feature(j);
    x[j] = coefficients[column] / scale;
    intercept += centre * coefficients[column];
  }
  if (objective.has_intercept()) x[x.size() - 1] = intercept;
  return objective.regularizer().Clamp(x);
}

}  // namespace scnpg
