#include "solver/selection/formulation.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <unordered_map>
#include <utility>

#include "solver/method/class_shifts.h"
#include "solver/predict.h"
#include "solver/selection/units.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {
namespace {

// Feature j's entry in a list that has one for each feature, one for all, or none.
double EntryOr(const std::vector<double>& list, int64_t j, double otherwise) {
  return list.empty() ? otherwise : list[list.size() == 1 ? 0 : j];
}

// Whether a constant may be subtracted from each column. Under the Cox loss that changes nothing.
bool MayCentre(const Problem& problem) {
  return problem.intercept || problem.loss->traits().survival;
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

// A constant column has no scale. Where it may be centred it is left out, unless a user's own
// penalty expects it, and otherwise it is left as it is.
void CentreAndScale(const Design::Moments& moments, const Problem& problem,
                    std::vector<Design::Feature>& features) {
  const bool centres = MayCentre(problem);
  const bool drop = centres && !problem.penalty->traits().custom;
  for (Index j = 0; j < std::ssize(features); ++j) {
    const double deviation = std::sqrt(moments.spread[j] / moments.total_weight);
    if (centres) features[j].centre = moments.mean[j];
    if (deviation > 0 && problem.standardize) features[j].scale = 1 / deviation;
    if (deviation == 0 && drop) features[j].scale = 0;
  }
  std::erase_if(features, [](const Design::Feature& feature) { return feature.scale == 0; });
}

// For a column that lies very far from 0, as timestamps do, this is a value near its entries, and
// otherwise it is 0. If such a column were not centred, the intercept's rounding error would swamp
// its gradient. A few entries are enough to decide, since centring any other column does no harm.
double FarCentre(const Column& column, int64_t rows) {
  constexpr int kSamples = 8;
  // Nearer to 0, the error is at most about 1e-6 of the gradient.
  constexpr double kFar = 1e5;
  const bool real = column.type == ValueType::kFloat32 || column.type == ValueType::kFloat64;
  if (!real || column.size < rows) return 0;
  const auto at = [&](int64_t i) -> double {
    return column.type == ValueType::kFloat64 ? static_cast<const double*>(column.values)[i]
                                              : static_cast<const float*>(column.values)[i];
  };
  const double first = at(0);
  bool varies = false;
  for (int k = 1; k <= kSamples; ++k) {
    const double distance = std::abs(at((rows - 1) * k / kSamples) - first);
    if (kFar * distance > std::abs(first)) return 0;
    varies = varies || distance > 0;
  }
  return varies ? first : 0;
}

// Null where each block would be one coordinate with the weight 1, which is the same as none.
std::shared_ptr<const Blocks> BlocksOf(const Problem& problem,
                                       const std::vector<Design::Feature>& features, int outputs,
                                       const Vector& factors) {
  const std::vector<double> labels = GroupLabels(problem);
  if (labels.empty()) return nullptr;
  struct Group {
    double features = 0;
    int32_t block = Blocks::kNone;
  };
  std::unordered_map<double, Group> groups;
  for (const double label : labels) ++groups[label].features;
  if (groups.size() == labels.size() && outputs == 1 && !problem.penalty->traits().grouped)
    return nullptr;
  auto blocks = std::make_shared<Blocks>();
  for (Index j = 0; j < factors.size(); ++j) {
    if (factors[j] == 0) {
      blocks->Append(Blocks::kNone, 0);
      continue;
    }
    Group& group = groups[labels[features[j / outputs].column]];
    if (group.block == Blocks::kNone) group.block = static_cast<int32_t>(blocks->members.size());
    blocks->Append(group.block, std::sqrt(group.features));
  }
  return blocks;
}

PenaltyTerms TermsOf(const Problem& problem, const std::vector<Design::Feature>& features,
                     int outputs) {
  const Index size = std::ssize(features) * outputs;
  PenaltyTerms terms{0, Vector(size), Vector(size), Vector(size)};
  for (Index j = 0; j < size; ++j) {
    const auto [column, centre, scale] = features[j / outputs];
    const bool intercept = column == Design::kOnes.column;
    terms.factors[j] = intercept ? 0 : EntryOr(problem.penalty_factors, column, 1);
    terms.lower[j] =
        intercept ? -kInfinity : EntryOr(problem.lower_bounds, column, -kInfinity) / scale;
    terms.upper[j] =
        intercept ? kInfinity : EntryOr(problem.upper_bounds, column, kInfinity) / scale;
  }
  terms.ridge = problem.ridge;
  terms.blocks = BlocksOf(problem, features, outputs, terms.factors);
  return terms;
}

// A smooth part without data keeps all of its coordinates, so bounds of 0 hold those that must stay
// out.
Objective FormulateSmooth(const Problem& problem) {
  std::vector<Design::Feature> features(FeatureCount(problem));
  for (Index j = 0; j < std::ssize(features); ++j) features[j].column = j;
  PenaltyTerms terms = TermsOf(problem, features, 1);
  for (Index j = 0; j < terms.factors.size(); ++j) {
    if (terms.factors[j] < kInfinity) continue;
    terms.factors[j] = 1;
    terms.lower[j] = terms.upper[j] = 0;
  }
  return {problem.smooth, {problem.penalty, std::move(terms)}};
}

Design::Feature FeatureAt(const LinearModel* model, Index j) {
  return model != nullptr ? model->design().feature(model->layout().feature(j))
                          : Design::Feature{j};
}

}  // namespace

Objective Formulate(const Problem& problem, const std::vector<double>& weights, ThreadTeam& team) {
  if (problem.smooth != nullptr) return FormulateSmooth(problem);
  std::vector<double> all_weights = weights;
  all_weights.resize(problem.features.rows(), 1);
  const int outputs = CountOutputs(problem);
  std::shared_ptr<const DataFit> fit =
      problem.loss->Fit({problem, all_weights, outputs}, problem.loss_scale, problem.offsets);

  std::vector<Design::Feature> features = EligibleFeatures(problem);
  // Without an intercept to take up their means, the Cox loss's columns are centred once and for
  // all.
  const bool survival = fit->traits().survival;
  if (problem.standardize || survival) {
    const Design raw(problem.features, features, team);
    CentreAndScale(raw.WeightedMoments(fit->weights().head(fit->rows())), problem, features);
  } else if (problem.intercept) {
    for (Design::Feature& feature : features)
      feature.centre = FarCentre(problem.features.column(feature.column), problem.features.rows());
  }
  if (problem.intercept && !survival) features.push_back(Design::kOnes);
  Regularizer regularizer(problem.penalty, TermsOf(problem, features, outputs));
  Design design(problem.features, std::move(features), team,
                problem.standardize && MayCentre(problem));
  return {std::make_shared<LinearModel>(StackedDesign(std::move(design), outputs), std::move(fit)),
          std::move(regularizer)};
}

int64_t FeatureOf(const Objective& objective, Index j) {
  return FeatureAt(UnderlyingModel(objective.smooth()), j).column;
}

Coefficients ToCoefficients(const Problem& problem, const Objective& objective, const Vector& x) {
  const PenaltyTerms& terms = objective.regularizer().terms();
  const Layout& layout = objective.layout();
  const LinearModel* const model = UnderlyingModel(objective.smooth());
  const bool classes = model != nullptr && model->fit().traits().output_per_class;
  const Vector centred = classes ? CentreClasses(objective, x) : Vector();
  const Vector& z = classes ? centred : x;

  Coefficients coefficients;
  Eigen::Array<long double, Eigen::Dynamic, 1> intercepts(layout.outputs);
  intercepts.setZero();
  if (layout.intercepts) intercepts = z.tail(layout.outputs).cast<long double>();
  coefficients.indices = objective.Support(z);
  coefficients.values.reserve(coefficients.indices.size());
  for (Index& index : coefficients.indices) {
    const Index j = index;
    const auto [column, centre, scale] = FeatureAt(model, j);
    const double lower = EntryOr(problem.lower_bounds, column, -kInfinity);
    const double upper = EntryOr(problem.upper_bounds, column, kInfinity);
    // Scaling must not move a coefficient off its bound, or past it.
    double value = std::clamp(scale * z[j], lower, upper);
    if (z[j] == terms.lower[j]) value = lower;
    if (z[j] == terms.upper[j]) value = upper;
    index = column;
    coefficients.values.push_back(value);
    if (layout.outputs > 1) coefficients.outputs.push_back(layout.output(j));
    if (layout.intercepts) intercepts[layout.output(j)] -= static_cast<long double>(centre) * value;
  }
  if (classes) intercepts -= intercepts.mean();
  if (layout.outputs == 1) {
    coefficients.intercept = static_cast<double>(intercepts[0]);
  } else {
    for (const long double value : intercepts)
      coefficients.intercepts.push_back(static_cast<double>(value));
  }
  return coefficients;
}

Vector FromCoefficients(const Objective& objective, const PointStart& start) {
  const Layout& layout = objective.layout();
  const LinearModel* const model = UnderlyingModel(objective.smooth());
  const Index features = std::ssize(start.coefficients) / layout.outputs;
  Vector intercepts = Vector::Constant(layout.outputs, start.intercept.value_or(0));
  if (!start.intercepts.empty()) intercepts = AsVector(start.intercepts);
  Vector x(objective.size());
  for (Index j = 0; j < layout.features * layout.outputs; ++j) {
    const auto [column, centre, scale] = FeatureAt(model, j);
    const double value = start.coefficients[layout.output(j) * features + column];
    x[j] = value / scale;
    intercepts[layout.output(j)] += centre * value;
  }
  if (layout.intercepts) x.tail(layout.outputs) = intercepts;
  return objective.regularizer().Clamp(x);
}

}  // namespace scnpg
