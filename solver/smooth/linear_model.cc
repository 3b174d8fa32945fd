#include "solver/smooth/linear_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/algebra/spectrum.h"
#include "solver/base/scan.h"
#include "solver/matrix/coupled_gram.h"

namespace scnpg {
namespace {

// For a loss with linear tails: a predictor of this many times the width of the quadratic zone has
// a rounding error of 0.2% of that width.
constexpr double kReach = 1e13;

// A' H A for the Hessian H of the data fit, by two passes over A.
class ModelHessian final : public SymmetricOperator {
 public:
  ModelHessian(StackedDesign columns, const DataFit& fit, const RowValues& rows)
      : columns_(std::move(columns)), fit_(&fit), rows_(&rows) {}

  Vector Apply(const Vector& v) const override {
    Vector moves = columns_.Product(v);
    fit_->ApplyHessian(*rows_, moves);
    return columns_.TransposedProduct(moves);
  }

 private:
  StackedDesign columns_;
  const DataFit* fit_;
  const RowValues* rows_;
};

}  // namespace

LinearModel::LinearModel(StackedDesign design, std::shared_ptr<const DataFit> fit)
    : design_(std::move(design)),
      fit_(std::move(fit)),
      row_losses_(dynamic_cast<const RowLosses*>(fit_.get())),
      layout_{design_.size()} {
  if (!design_.complete()) return;
  const Design& a = design_.columns();
  const bool intercepts = a.size() > 0 && a.feature(a.size() - 1).column == Design::kOnes.column;
  layout_ = {a.size() - (intercepts ? 1 : 0), fit_->outputs(), intercepts};
}

std::shared_ptr<const LinearModel> LinearModel::With(StackedDesign design) const {
  return std::make_shared<LinearModel>(std::move(design), fit_);
}

const LinearModel* AsLinearModel(const SmoothPart& smooth) {
  return dynamic_cast<const LinearModel*>(&smooth);
}

const LinearModel* AsRowwiseModel(const SmoothPart& smooth) {
  const LinearModel* const model = AsLinearModel(smooth);
  return model != nullptr && model->rowwise() ? model : nullptr;
}

void LinearModel::Evaluate(Point& point) const {
  Vector& predictor = MutableRowsAt(point).predictor;
  predictor = fit_->offsets();
  design_.AddProduct(point.x, predictor);
  EvaluateRows(point);
}

void LinearModel::EvaluateRows(Point& point) const {
  point.smooth = fit_->Evaluate(MutableRowsAt(point), design().team());
}

Vector LinearModel::Gradient(const Point& point) const {
  return design_.TransposedProduct(RowsAt(point).residual);
}

Vector LinearModel::GradientOn(const Point& point, const Subspace& subspace) const {
  return design_.TransposedProduct(RowsAt(point).residual, subspace);
}

std::unique_ptr<SymmetricOperator> LinearModel::Hessian(const Point& point,
                                                        const Subspace& subspace) const {
  return std::make_unique<ModelHessian>(design_.Select(subspace), *fit_, RowsAt(point));
}

DenseMatrix LinearModel::HessianMatrix(const Point& point, const Subspace& subspace) const {
  const StackedDesign columns = design_.Select(subspace);
  if (!fit_->coupling()) return columns.Gram(RowsAt(point).curvature);
  DenseMatrix hessian(columns.size(), columns.size());
  FillCoupledGram(
      columns, [&](const Eigen::Ref<Vector>& v) { fit_->ApplyHessian(RowsAt(point), v); }, 0,
      hessian);
  return hessian;
}

Direction LinearModel::Along(Vector step) const {
  Vector image = design_.Product(step);
  return {std::move(step), std::move(image)};
}

Direction LinearModel::Between(const Point& from, const Point& to) const {
  return {to.x - from.x, RowsAt(to).predictor - RowsAt(from).predictor};
}

void LinearModel::EvaluateAlong(const Point& from, const Direction& direction, double length,
                                Point& trial) const {
  MutableRowsAt(trial).predictor = RowsAt(from).predictor + length * direction.image;
  EvaluateRows(trial);
}

double LinearModel::Slope(const Point& point, const Direction& direction) const {
  return RowsAt(point).residual.dot(direction.image);
}

double LinearModel::SlopeChange(const Point& from, const Point& to,
                                const Direction& direction) const {
  return (RowsAt(to).residual - RowsAt(from).residual).dot(direction.image);
}

// A column's standard deviation, or its root mean square if there is no intercept.
Vector LinearModel::CoordinateSizes(const Subspace& subspace) const {
  if (design().standardized()) {
    return Vector::Constant(std::ssize(subspace),
                            std::sqrt(fit_->weights().sum() / fit_->outputs()));
  }
  return design_.Select(subspace).Sizes(fit_->weights(), layout_.intercepts);
}

// The bound follows from the Cauchy-Schwarz inequality.
double LinearModel::GreatestSlope(const Point& point) const {
  const auto weights = fit_->weights().array();
  return SafeNorm((weights > 0).select(RowsAt(point).residual.array() / weights.sqrt(), 0));
}

double LinearModel::CurvatureAlong(const Point& point, const Vector& direction) const {
  const Vector squares = design_.Product(direction).cwiseAbs2();
  for (const Vector* weights : {&RowsAt(point).curvature, &fit_->weights()}) {
    if (const double curvature = weights->dot(squares); std::isnormal(1 / curvature))
      return curvature;
  }
  return 1;
}

// The intercept is taken to be refitted as each coordinate moves. A row whose loss is linear there
// gets the curvature of the parabola that has its minimum at the response and the row's slope.
Vector LinearModel::CoordinateCurvatures(const Point& point) const {
  const RowValues& rows = RowsAt(point);
  Vector weights = rows.curvature;
  for (Index i = 0; row_losses_ != nullptr && i < weights.size(); ++i) {
    if (weights[i] > 0 || rows.residual[i] == 0) continue;
    weights[i] = std::abs(rows.residual[i] / (rows.predictor[i] - row_losses_->response()[i]));
  }
  const Vector curvatures =
      layout_.intercepts ? design_.Spreads(weights) : design_.SumsOfSquares(weights);
  return (curvatures.array() > 0).select(curvatures, kInfinity);
}

double LinearModel::GradientLipschitz(const Point& point) const {
  const std::optional<double> bound = fit_->traits().max_curvature;
  if (!bound || fit_->coupling()) return SmoothPart::GradientLipschitz(point);
  const RowValues steepest{{}, {}, *bound * fit_->weights()};
  return EstimateHighest(ModelHessian(design_, *fit_, steepest), layout_.size(),
                         kNormEstimateSteps);
}

std::optional<double> LinearModel::HessianLipschitz(const Subspace& subspace) const {
  const std::optional<double> bound = fit_->traits().max_third_derivative;
  if (bound.value_or(0) == 0) return bound;
  const Vector cubes = design_.Select(subspace).RowNorms().array().cube();
  // The term of an event depends on all rows that are at risk.
  if (fit_->traits().survival) return *bound * fit_->weights().sum() * cubes.maxCoeff();
  return *bound * fit_->weights().dot(cubes);
}

double LinearModel::ValueNoise(const Point& point) const {
  const RowValues& rows = RowsAt(point);
  const double intercept =
      layout_.intercepts ? point.x.tail(layout_.outputs).lpNorm<Eigen::Infinity>() : 0;
  const double through_predictor =
      (rows.residual.array().abs() * (rows.predictor.array().abs() + intercept)).sum();
  return 4 * kEpsilon * (2 * fit_->ValueSize(rows, point.smooth) + through_predictor);
}

bool LinearModel::FitsPerfectly(const Point& point) const {
  const RowValues& rows = RowsAt(point);
  const double predictors =
      rows.curvature.dot(rows.predictor.cwiseAbs() + fit_->offsets().cwiseAbs());
  return rows.residual.lpNorm<1>() <= 8 * kEpsilon * (predictors + fit_->ResidualSizes(rows).sum());
}

// A gradient entry is a sum over the rows, and each term carries the error of the predictor, which
// is a sum over the support. The errors of both sums are bounded through the columns' norms.
double LinearModel::GradientNoise(const Point& point, const Subspace& support,
                                  const Vector& scales) const {
  const RowValues& rows = RowsAt(point);
  const StackedDesign columns = design_.Select(support);
  const Vector curved_norms = columns.SumsOfSquares(rows.curvature).cwiseSqrt();
  const double predictor_error = curved_norms.dot(Gather(point.x, support).cwiseAbs()) +
                                 std::sqrt(rows.curvature.dot(rows.predictor.cwiseAbs2()));

  const Vector& weights = fit_->weights();
  const Vector row_sizes =
      (weights.array() > 0).select(fit_->ResidualSizes(rows).array() / weights.array().sqrt(), 0);
  const Vector norms = columns.SumsOfSquares(weights).cwiseSqrt();
  const auto norm = [&](const Vector& entries) { return SafeNorm(entries.cwiseProduct(scales)); };
  return 4 * kEpsilon * (norm(curved_norms) * predictor_error + norm(norms) * row_sizes.blueNorm());
}

// The entries of the Hessian are long sums, and its eigenvalues are found to a few ulps of the
// largest, which the trace bounds.
double LinearModel::CurvatureNoise(const Point& point, const Subspace& face) const {
  return 32 * kEpsilon * design_.Select(face).SumsOfSquares(RowsAt(point).curvature).sum();
}

std::optional<std::string> LinearModel::UnboundedAt(const Point& point,
                                                    const Regularizer& g) const {
  if (fit_->UnboundedAlongRay(RowsAt(point).predictor) && g.FlatAlongRay(point.x)) {
    if (fit_->traits().survival) {
      return "The features put every event ahead of all rows that outlive it, and the penalty does "
             "not grow with their coefficients, so there is no minimum. Use a ridge, fewer "
             "features, or a "
             "penalty such as l1.";
    }
    return "The classes are separable, and the penalty does not grow with the coefficients that "
           "separate them, so there is no minimum. Use a ridge, fewer features, or a penalty such "
           "as l1.";
  }
  if (FollowsOutlierOutOfReach(point, g)) {
    return "The coefficients grow to fit a response that lies over 1e13 times delta away, where "
           "rounding hides delta. Remove such outliers, or use a larger lambda or delta.";
  }
  return std::nullopt;
}

// For a loss with linear tails: whether the predictors lie so far apart that their rounding error
// exceeds the quadratic zone, or F falls along the ray through the point until they do. A model
// with enough features fits an outlier however far away it lies, which in double precision cannot
// be told from an unbounded problem.
bool LinearModel::FollowsOutlierOutOfReach(const Point& point, const Regularizer& g) const {
  if (!fit_->traits().straight_beyond) return false;
  const double reach = kReach * *fit_->traits().straight_beyond;
  const Vector& weights = fit_->weights();
  const Vector& offsets = fit_->offsets();
  const auto kept = weights.cwiseSign();
  if (kept.cwiseProduct(row_losses_->response() - offsets).lpNorm<Eigen::Infinity>() < reach) {
    return false;
  }
  const Vector ray = kept.cwiseProduct(RowsAt(point).predictor - offsets);
  if ((ray - weights.dot(ray) / weights.sum() * kept).lpNorm<Eigen::Infinity>() > reach)
    return true;
  const double stretch = reach / ray.lpNorm<Eigen::Infinity>();
  if (!std::isfinite(stretch) || stretch < 2) return false;

  const auto value_at = [&](double factor) {
    RowValues far{offsets + factor * ray, {}, {}};
    return fit_->Evaluate(far, design().team()) + g.Value(factor * point.x);
  };
  return value_at(stretch) < std::min(value_at(stretch / 2), point.objective());
}

bool LinearModel::NearlyInNullSpace(const Vector& x) const {
  const Subspace support = Nonzeros(x);
  const StackedDesign columns = design_.Select(support);
  const Vector values = Gather(x, support);
  const double parts = columns.Spreads(fit_->weights()).cwiseSqrt().dot(values.cwiseAbs());
  return parts > 1e4 * std::sqrt(fit_->weights().dot(columns.Product(values).cwiseAbs2()));
}

}  // namespace scnpg
