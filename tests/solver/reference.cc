#include "tests/solver/reference.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "solver/base/random.h"
#include "solver/predict.h"

namespace scnpg::test {
namespace {

PenaltyCase Separable(const std::string& name, const absl::StatusOr<PenaltyPtr>& penalty,
                      double (*shape)(double t, double lambda)) {
  return {name, *penalty, [shape](const Vector& z, const Vector& factors, double lambda) {
            double sum = 0;
            for (Index j = 0; j < z.size(); ++j) {
              if (z[j] != 0) sum += factors[j] * shape(std::abs(z[j]), lambda);
            }
            return sum;
          }};
}

PenaltyCase OfNorms(const std::string& name, const absl::StatusOr<PenaltyPtr>& penalty,
                    double (*unit)(double l1, double l2)) {
  return {name, *penalty, [unit](const Vector& z, const Vector& factors, double lambda) {
            double l1 = 0;
            double squares = 0;
            for (Index j = 0; j < z.size(); ++j) {
              if (factors[j] == 0) continue;
              l1 += std::abs(z[j]);
              squares += z[j] * z[j];
            }
            return lambda * unit(l1, std::sqrt(squares));
          }};
}

double Mcp(double t, double lambda) {
  return t <= 3 * lambda ? lambda * t - t * t / 6 : 1.5 * lambda * lambda;
}

double Scad(double t, double lambda) {
  if (t <= lambda) return lambda * t;
  if (t <= 3.7 * lambda) return (7.4 * lambda * t - t * t - lambda * lambda) / 5.4;
  return 2.35 * lambda * lambda;
}

double At(const std::vector<double>& list, Index i, double otherwise) {
  return list.empty() ? otherwise : list[list.size() == 1 ? 0 : i];
}

}  // namespace

const std::vector<LossCase>& AllLosses() {
  static const std::vector<LossCase> kCases = {
      {"squared", SquaredLoss(), [](double u, double y) { return (u - y) * (u - y) / 2; }},
      {"logistic", LogisticLoss(), [](double u, double y) { return std::log1p(std::exp(-y * u)); }},
      {"poisson", PoissonLoss(), [](double u, double y) { return std::exp(u) - y * u; }},
      {"gamma", GammaLoss(), [](double u, double y) { return y * std::exp(-u) + u; }},
      {"tweedie", *TweedieLoss(1.3),
       [](double u, double y) {
         return std::exp(0.7 * u) / 0.7 + (y > 0 ? y * std::exp(-0.3 * u) / 0.3 : 0);
       }},
      {"negative_binomial", *NegativeBinomialLoss(2.5),
       [](double u, double y) { return (y + 2.5) * std::log(2.5 + std::exp(u)) - y * u; }},
      {"huber", *HuberLoss(0.7), [](double u, double y) {
         const double r = std::abs(u - y);
         return r <= 0.7 ? r * r / 2 : 0.7 * (r - 0.35);
       }}};
  return kCases;
}

const std::vector<PenaltyCase>& AllPenalties() {
  static const std::vector<PenaltyCase> kCases = {
      Separable("l1", L1Penalty(), [](double t, double l) { return l * t; }),
      Separable("elastic_net", ElasticNetPenalty(0.4),
                [](double t, double l) { return l * (0.4 * t + 0.3 * t * t); }),
      Separable("mcp", McpPenalty(3), Mcp),
      Separable("scad", ScadPenalty(3.7), Scad),
      Separable("lp", LpPenalty(0.3), [](double t, double l) { return l * std::pow(t, 0.3); }),
      Separable("log_sum", LogSumPenalty(0.5),
                [](double t, double l) { return l * std::log1p(2 * t); }),
      Separable("l0", L0Penalty(), [](double /*t*/, double l) { return l; }),
      OfNorms("l1_minus_l2", L1MinusL2Penalty(0.8), [](double a, double b) { return a - 0.8 * b; }),
      OfNorms("l1_over_l2", L1OverL2Penalty(),
              [](double a, double b) { return b > 0 ? a / b : 1; })};
  return kCases;
}

const LossCase& LossNamed(const std::string& name) {
  return *std::ranges::find(AllLosses(), name, &LossCase::name);
}

const PenaltyCase& PenaltyNamed(const std::string& name) {
  return *std::ranges::find(AllPenalties(), name, &PenaltyCase::name);
}

DenseMatrix RandomMatrix(Index rows, Index columns, uint64_t seed, double density) {
  Random random(seed, Random::Use::kData);
  DenseMatrix a(rows, columns);
  for (Index k = 0; k < a.size(); ++k) a(k) = random.Uniform() < density ? random.Normal() : 0;
  return a;
}

Vector RandomVector(Index size, uint64_t seed) { return RandomMatrix(size, 1, seed + 1000); }

Matrix ToMatrix(const DenseMatrix& a) {
  return *Matrix::FromDense(a.rows(), a.cols(), Order::kByColumns,
                            std::span<const double>(a.data(), a.size()));
}

DenseMatrix ToDense(const Matrix& matrix) {
  DenseMatrix a(matrix.rows(), matrix.columns());
  for (Index j = 0; j < a.cols(); ++j) {
    const std::vector<double> column = LinearPredictor(matrix, {{j}, {1}, 0});
    std::ranges::copy(column, a.col(j).begin());
  }
  return a;
}

std::vector<double> ToList(const Vector& v) { return {v.begin(), v.end()}; }

Problem RandomProblem(const LossCase& loss, const DenseMatrix& a, uint64_t seed) {
  Random random(seed, Random::Use::kProbe);
  Problem problem;
  problem.features = ToMatrix(a);
  problem.loss = loss.loss;
  for (Index i = 0; i < a.rows(); ++i) {
    const double u = 0.3 + 0.8 * a(i, 0) - 0.6 * a(i, 1) + 0.4 * a(i, 2);
    double y = u + 0.5 * random.Normal();
    if (loss.name == "logistic") y = random.Uniform() < 1 / (1 + std::exp(-u)) ? 1 : -1;
    if (loss.name == "poisson" || loss.name == "negative_binomial") {
      y = std::floor(std::exp(y) + random.Uniform());
    }
    if (loss.name == "gamma") y = std::exp(y);
    if (loss.name == "tweedie") y = std::max(std::exp(y) - 0.6, 0.0);
    problem.response.push_back(y);
  }
  return problem;
}

DenseMatrix CorrelatedMatrix(Index rows, Index columns, double correlation, uint64_t seed) {
  DenseMatrix a = RandomMatrix(rows, columns, seed);
  for (Index j = 1; j < columns; ++j) {
    a.col(j) = correlation * a.col(j - 1) + std::sqrt(1 - correlation * correlation) * a.col(j);
  }
  return a;
}

namespace {

// `gram` is that of the columns and the response, less what `size` groups before `from` explain.
// NOLINTNEXTLINE(misc-no-recursion)
void TrySupports(const DenseMatrix& gram, Index from, Index width, size_t size,
                 std::vector<double>& least) {
  const Index last = gram.rows() - 1;
  least[size] = std::min(least[size], gram(last, last));
  for (Index first = from; first < last; first += width) {
    DenseMatrix rest = gram;
    for (Index j = first; j < first + width; ++j) {
      const Vector column = rest.col(j);
      rest -= column * column.transpose() / column[j];
    }
    TrySupports(rest, first + width, width, size + 1, least);
  }
}

}  // namespace

std::vector<double> LeastLosses(const Problem& problem, Index width) {
  const Index columns = problem.features.columns();
  DenseMatrix data(problem.features.rows(), columns + 1);
  data << ToDense(problem.features), AsVector(problem.response);
  data = (data.rowwise() - data.colwise().mean()).eval();
  DenseMatrix gram = data.transpose() * data / (2.0 * static_cast<double>(data.rows()));
  gram.diagonal().head(columns).array() += problem.ridge / 2;
  std::vector<double> least(columns / width + 1, kInfinity);
  TrySupports(gram, 0, width, 0, least);
  return least;
}

Problem SmallTable() {
  Problem problem;
  problem.features = ToMatrix(Vector::LinSpaced(5, 1, 5));
  problem.response = {2, 3, 4, 5, 7};
  problem.lambda = 0.1;
  return problem;
}

Solution Solved(const Problem& problem, const Options& options, const Monitor& monitor) {
  const absl::StatusOr<Result> result = Solve(problem, options, monitor);
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return result->solutions[0];
}

Vector Dense(const Solution& solution, const Problem& problem) {
  const Coefficients& found = solution.coefficients;
  Vector z = Vector::Zero(problem.features.columns());
  for (size_t k = 0; k < found.indices.size(); ++k) z[found.indices[k]] = found.values[k];
  return z;
}

ReferenceObjective::ReferenceObjective(const Problem& problem, const LossCase& loss,
                                       const PenaltyCase& penalty, double lambda)
    : problem_(&problem),
      loss_(&loss),
      penalty_(&penalty),
      lambda_(lambda),
      a_(ToDense(problem.features)) {}

double ReferenceObjective::operator()(const Vector& x) const {
  const Problem& p = *problem_;
  const Vector z = x.head(a_.cols());
  Vector factors(z.size());
  for (Index j = 0; j < z.size(); ++j) {
    factors[j] = At(p.penalty_factors, j, 1);
    if (z[j] < At(p.lower_bounds, j, -kInfinity) || z[j] > At(p.upper_bounds, j, kInfinity))
      return kInfinity;
    if (z[j] != 0 && factors[j] == kInfinity) return kInfinity;
  }
  const Vector u = a_ * z;
  long double sum = 0;
  long double total = 0;
  for (Index i = 0; i < u.size(); ++i) {
    total += At(p.weights, i, 1);
    sum +=
        At(p.weights, i, 1) * loss_->value(u[i] + x[z.size()] + At(p.offsets, i, 0), p.response[i]);
  }
  const long double h = p.loss_scale == LossScale::kMean ? sum / total : sum;
  return static_cast<double>(h) + penalty_->value(z, factors, lambda_);
}

Vector ReferenceObjective::PointOf(const Solution& solution) const {
  Vector x(a_.cols() + 1);
  x << Dense(solution, *problem_), solution.coefficients.intercept;
  return x;
}

double ReferenceObjective::SteepestDescent(const Vector& x) const {
  constexpr double kStep = 1e-7;
  const double here = (*this)(x);
  double steepest = 0;
  for (Index j = 0; j < a_.cols() + (problem_->intercept ? 1 : 0); ++j) {
    for (const double step : {kStep, -kStep}) {
      Vector moved = x;
      moved[j] += step;
      steepest = std::max(steepest, (here - (*this)(moved)) / kStep);
    }
  }
  return steepest;
}

bool ReferenceObjective::FallsAlongRay(const Vector& x, const Vector& direction) const {
  const double first_fall = (*this)(x) - (*this)(x + direction);
  if (!(first_fall > 0)) return false;
  for (int t = 1; t < 64; t *= 2) {
    const double rise = (*this)(x + 2 * t * direction) - (*this)(x + t * direction);
    if (!(rise < 1e-3 * first_fall)) return false;
  }
  return true;
}

// Gram and Schmidt's method on the rows, done twice for its rounding.
Vector ReferenceObjective::UnseenPart(const Vector& x) const {
  std::vector<Vector> basis;
  const auto beyond_basis = [&](Vector v) {
    for (int pass = 0; pass < 2; ++pass) {
      for (const Vector& unit : basis) v -= unit.dot(v) * unit;
    }
    return v;
  };
  for (Index i = 0; i < a_.rows(); ++i) {
    Vector row(x.size());
    row << a_.row(i).transpose(), 1;
    row = (x.array() != 0).select(row, 0);
    const Vector rest = beyond_basis(row);
    if (rest.norm() > 1e-10 * row.norm()) basis.push_back(rest.normalized());
  }
  return beyond_basis(x);
}

}  // namespace scnpg::test
