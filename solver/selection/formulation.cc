#include "solver/selection/formulation.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "solver/smooth/normal_equations.h"

namespace scnpg {
namespace {

// Feature j's entry in a list that has one for each feature, one for all, or none.
double EntryOr(const std::vector<double>& list, int64_t j, double otherwise) {
  return list.empty() ? otherwise : list[list.size() == 1 ? 0 : j];
}

Vector RowValuesOr(const std::vector<double>& values, Index rows, double otherwise) {
  if (values.empty()) return Vector::Constant(rows, otherwise);
  return Eigen::Map<const Vector>(values.data(), rows);
}

std::vector<Design::Feature> EligibleFeatures(const Problem& problem) {
  std::vector<Design::Feature> features;
  const bool custom = problem.penalty->traits().custom;
  features.reserve(problem.features.columns() + 1);
  for (int64_t j = 0; j < problem.features.columns(); ++j) {
    const bool pinned = EntryOr(problem.lower_bounds, j, -kInfinity) == 0 &&
                        EntryOr(problem.upper_bounds, j, kInfinity) == 0;
    const bool empty = problem.features.column(j).size == 0;
    if (custom || (!pinned && !empty && EntryOr(problem.penalty_factors, j, 1) < kInfinity)) {
      features.push_back({j});
    }
  }
  return features;
}

// A constant column has no scale. Beside an intercept it is left out, unless a user's own penalty
// expects it, and otherwise it is left as it is.
void Standardize(const Design::Moments& moments, const Problem& problem,
                 std::vector<Design::Feature>& features) {
  const bool drop = problem.intercept && !problem.penalty->traits().custom;
  for (Index j = 0; j < std::ssize(features); ++j) {
    const double deviation = std::sqrt(moments.spread[j] / moments.total_weight);
    if (problem.intercept) features[j].centre = moments.mean[j];
    if (drop || deviation > 0) features[j].scale = deviation > 0 ? 1 / deviation : 0;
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

// Such an h needs all of its coordinates, so bounds of 0 hold those that must stay out.
Objective FormulateSmooth(const Problem& problem) {
  std::vector<Design::Feature> features(FeatureCount(problem));
  for (Index j = 0; j < std::ssize(features); ++j) features[j].column = j;
  PenaltyTerms terms = TermsOf(problem, features);
  for (Index j = 0; j < terms.factors.size(); ++j) {
    if (terms.factors[j] < kInfinity) continue;
    terms.factors[j] = 1;
    terms.lower[j] = terms.upper[j] = 0;
  }
  return {problem.smooth, {problem.penalty, std::move(terms)}};
}

Design::Feature FeatureAt(const LinearModel* model, Index j) {
  return model != nullptr ? model->design().feature(j) : Design::Feature{j};
}

}  // namespace

int64_t FeatureCount(const Problem& problem) {
  return problem.smooth != nullptr ? problem.smooth->layout().size() : problem.features.columns();
}

Objective Formulate(const Problem& problem, const std::vector<double>& weights, ThreadTeam& team) {
  if (problem.smooth != nullptr) return FormulateSmooth(problem);
  const Index count = problem.features.rows();
  Vector shares = RowValuesOr(weights, count, 1);
  if (problem.loss_scale == LossScale::kMean) shares /= shares.sum();
  auto fit = std::make_shared<RowLosses>(problem.loss, RowValuesOr(problem.response, count, 0),
                                         std::move(shares), RowValuesOr(problem.offsets, count, 0));

  std::vector<Design::Feature> features = EligibleFeatures(problem);
  if (problem.standardize) {
    Standardize(Design(problem.features, features, team).WeightedMoments(fit->weights()), problem,
                features);
  }
  if (problem.intercept) features.push_back(Design::kOnes);
  Regularizer regularizer(problem.penalty, TermsOf(problem, features));
  Design design(problem.features, std::move(features), team,
                problem.standardize && problem.intercept);
  return {std::make_shared<LinearModel>(std::move(design), std::move(fit)), std::move(regularizer)};
}

int64_t FeatureOf(const Objective& objective, Index j) {
  return FeatureAt(ModelBehind(objective.smooth()), j).column;
}

Coefficients ToCoefficients(const Problem& problem, const Objective& objective, const Vector& x) {
  const PenaltyTerms& terms = objective.regularizer().terms();
  const LinearModel* const model = ModelBehind(objective.smooth());
  Coefficients coefficients;
  long double intercept = objective.layout().intercepts ? x[x.size() - 1] : 0;
  coefficients.indices = objective.Support(x);
  coefficients.values.reserve(coefficients.indices.size());
  for (Index& index : coefficients.indices) {
    const Index j = index;
    const auto [column, centre, scale] = FeatureAt(model, j);
    const double lower = EntryOr(problem.lower_bounds, column, -kInfinity);
    const double upper = EntryOr(problem.upper_bounds, column, kInfinity);
    // Scaling must not move a coefficient off its bound, or past it.
    double value = std::clamp(scale * x[j], lower, upper);
    if (x[j] == terms.lower[j]) value = lower;
    if (x[j] == terms.upper[j]) value = upper;
    index = column;
    coefficients.values.push_back(value);
    intercept -= static_cast<long double>(centre) * value;
  }
  coefficients.intercept = static_cast<double>(intercept);
  return coefficients;
}

Vector FromCoefficients(const Objective& objective, const std::vector<double>& coefficients,
                        double intercept) {
  const LinearModel* const model = AsRowwiseModel(objective.smooth());
  Vector x(objective.size());
  for (Index j = 0; j < objective.layout().features; ++j) {
    const auto [column, centre, scale] = FeatureAt(model, j);
    x[j] = coefficients[column] / scale;
    intercept += centre * coefficients[column];
  }
  if (objective.layout().intercepts) x[x.size() - 1] = intercept;
  return objective.regularizer().Clamp(x);
}

}  // namespace scnpg
