// Proximal maps against brute force, and derivatives against finite differences.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "solver/algebra/spectrum.h"
#include "solver/base/random.h"
#include "solver/loss/row_loss.h"
#include "solver/method/hessian.h"
#include "solver/method/paper/alternation.h"
#include "solver/method/paper/cubic_newton.h"
#include "solver/selection/formulation.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

PenaltyTerms PlainTerms(Index size, double lambda) {
  return {lambda, Vector::Ones(size), Vector::Constant(size, -kInfinity),
          Vector::Constant(size, kInfinity)};
}

// Lowers `cost` by ever smaller moves of the nonzero entries of `u`, and returns where it ends.
double CompassSearch(const std::function<double(const Vector&)>& cost, Vector& u) {
  double value = cost(u);
  for (int halvings = 0; halvings < 24; ++halvings) {
    for (Index trial = 0; trial < 6 * u.size(); ++trial) {
      double& entry = u[trial / 2 % u.size()];
      if (entry == 0) continue;
      const double before = entry;
      entry += std::ldexp(trial % 2 == 0 ? 0.5 : -0.5, -halvings);
      if (const double tried = cost(u); tried < value) {
        value = tried;
      } else {
        entry = before;
      }
    }
  }
  return value;
}

// The least cost that a compass search finds from many starts, on each pattern of zeros.
double BruteForce(const std::function<double(const Vector&)>& cost, const Vector& q,
                  Random& random) {
  double best = kInfinity;
  for (unsigned pattern = 0; pattern < 2U << q.size(); ++pattern) {
    Vector u = Vector::Zero(q.size());
    for (Index j = 0; j < q.size(); ++j) {
      if (((pattern >> j) & 1U) != 0)
        u[j] = q[j] * (pattern >> q.size() != 0 ? 1 : random.Uniform());
    }
    best = std::min(best, CompassSearch(cost, u));
  }
  return best;
}

class EachPenalty : public ::testing::TestWithParam<PenaltyCase> {};

TEST_P(EachPenalty, ProxIsAGlobalMinimizer) {
  const PenaltyCase& penalty = GetParam();
  Random random(1, Random::Use::kProbe);
  for (uint64_t seed = 0; seed < 60; ++seed) {
    const Vector q = RandomVector(3, seed) * (0.3 + 2 * random.Uniform());
    const double step = std::exp(1.5 * random.Normal());
    PenaltyTerms terms = PlainTerms(3, 0.1 + random.Uniform());
    if (seed % 3 == 1) terms.lower[0] = terms.factors[1] = 0;
    if (seed % 3 == 2 && penalty.penalty->traits().separable) {
      terms.factors = RandomVector(3, seed + 99).cwiseAbs();
      terms.upper.setConstant(0.8);
      terms.lower.setConstant(-1.3);
    }
    const auto cost = [&](const Vector& u) {
      double squares = 0;
      for (Index j = 0; j < 3; ++j) {
        // A slope rather than a wall, so that the search finds its way in.
        squares += (u[j] - q[j]) * (u[j] - q[j]) +
                   1e3 * std::max({0.0, u[j] - terms.upper[j], terms.lower[j] - u[j]});
      }
      return step * penalty.value(u, terms.factors, terms.lambda) + squares / 2;
    };
    Vector found = q;
    penalty.penalty->Prox(terms, step, found);
    EXPECT_LE(cost(found), BruteForce(cost, q, random) + 1e-12) << "seed " << seed;
  }
}

TEST_P(EachPenalty, ProxIsStationaryToRounding) {
  for (uint64_t seed = 0; seed < 50; ++seed) {
    const Regularizer g(GetParam().penalty, PlainTerms(200, 0.3));
    const Vector q = RandomVector(200, seed);
    const double step = 0.05 * static_cast<double>(seed + 1);
    Vector x = q;
    g.Prox(step, x);
    EXPECT_LT(g.Distance(x, (x - q) / step), 1e-12) << "seed " << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(Penalties, EachPenalty, ::testing::ValuesIn(AllPenalties()),
                         ::testing::PrintToStringParamName());

TEST(Logistic, IsRightToAFewUlpsAtEveryMargin) {
  constexpr Index kRows = 11;  // Both whole vectors and a remainder.
  const Vector labels = Vector::Constant(kRows, -1);
  Vector residual(kRows);
  Vector curvature(kRows);
  for (Index k = -6000; k <= 6000; ++k) {
    const double u = std::sinh(static_cast<double>(k) / 1000);
    const Index row = std::abs(k) % kRows;
    const Vector weights = Vector::Unit(kRows, row);
    const Vector predictor = Vector::Constant(kRows, u);
    const double value = dynamic_cast<const RowLoss&>(*LogisticLoss())
                             .Evaluate({kRows, labels.data(), weights.data(), predictor.data(),
                                        residual.data(), curvature.data()});
    const long double odds = std::exp(static_cast<long double>(u));
    const auto error = [](double found, long double right) { return std::abs(found / right - 1); };
    ASSERT_LT(error(value, std::log1p(odds)), 4 * kEpsilon) << u;
    ASSERT_LT(error(residual[row], odds / (1 + odds)), 4 * kEpsilon) << u;
    ASSERT_LT(error(curvature[row], odds / (1 + odds) / (1 + odds)), 4 * kEpsilon) << u;
  }
}

TEST(L1OverL2, ProxMatchesKnownPoints) {
  Vector x(4);
  x << 3, -2, 1, 0.1;
  L1OverL2Penalty()->Prox(PlainTerms(4, 1), 1, x);
  EXPECT_LT((x - Eigen::Vector4d(3.0777636425, -1.9513535690, 0.8249434955, 0)).norm(), 1e-9);

  x.setOnes();
  L1OverL2Penalty()->Prox(PlainTerms(4, 1), 1, x);
  EXPECT_LT((x - Vector::Ones(4)).norm(), 1e-14);
}

// A small weighted problem, at a point whose coordinates are all well away from 0.
class EachModel : public ::testing::TestWithParam<std::tuple<LossCase, PenaltyCase>> {
 protected:
  static constexpr Index kSize = 6;

  static Problem MakeProblem() {
    Problem problem = RandomProblem(std::get<0>(GetParam()), RandomMatrix(30, kSize - 1, 2), 2);
    problem.penalty = std::get<1>(GetParam()).penalty;
    problem.weights = ToList(RandomVector(30, 3).cwiseAbs());
    problem.offsets = ToList(0.2 * RandomVector(30, 4));
    return problem;
  }

  EachModel() {
    objective.set_lambda(0.2);
    x << 0.9, -0.5, 0.15, 0.3, -0.1, 0.25;
    std::iota(all.begin(), all.end(), 0);
  }

  Vector Gradient(const Vector& at) const {
    return SubspaceGradient(objective, objective.At(at), all);
  }
  DenseMatrix Hessian(const Vector& at) const {
    return HessianMatrix(objective, objective.At(at), all);
  }

  Problem problem = MakeProblem();
  ThreadTeam team{1};
  Objective objective = Formulate(problem, problem.weights, team);
  Vector x{kSize};
  Subspace all = Subspace(kSize);
};

TEST_P(EachModel, DerivativesMatchFiniteDifferences) {
  const ReferenceObjective f(problem, std::get<0>(GetParam()), std::get<1>(GetParam()), 0.2);
  const Point point = objective.At(x);
  EXPECT_NEAR(objective.Value(point), f(x), 1e-14);
  EXPECT_NEAR(objective.Kkt(point), Gradient(x).norm(), 1e-14);
  for (Index j = 0; j < kSize; ++j) {
    const Vector step = 1e-6 * Vector::Unit(kSize, j);
    EXPECT_NEAR(Gradient(x)[j], (f(x + step) - f(x - step)) / 2e-6, 1e-8);
    const Vector column = (Gradient(x + step) - Gradient(x - step)) / 2e-6;
    EXPECT_LT((Hessian(x).col(j) - column).norm(), 1e-7);
    EXPECT_LT((HessianOperator(objective, point, all).Apply(1e6 * step) - column).norm(), 1e-7);
  }
}

TEST_P(EachModel, ScnPgHasAValidLipschitzBoundOrIsRefused) {
  Options options;
  options.method = Method::kScnPg;
  if (const absl::Status status = Validate(problem, options); !status.ok()) {
    EXPECT_NE(status.message().find("Use ascn-pg"), std::string::npos);
    return;
  }
  // A large lambda tests the penalty's bound, and 0 the loss's.
  for (const double lambda : {0.0, 50.0}) {
    objective.set_lambda(lambda);
    const double bound = HessianLipschitzBound(objective, x, all);
    for (uint64_t seed = 0; seed < 40; ++seed) {
      const Vector step = 1e-4 * RandomVector(kSize, seed).normalized();
      const DenseMatrix third = (Hessian(x + step) - Hessian(x - step)) / 2e-4;
      EXPECT_LE(Eigenvalues(third).cwiseAbs().maxCoeff(), bound + 1e-8);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Models, EachModel,
                         ::testing::Combine(::testing::ValuesIn(AllLosses()),
                                            ::testing::ValuesIn(AllPenalties())),
                         [](const auto& test) {
                           return std::get<0>(test.param).name + "_" + std::get<1>(test.param).name;
                         });

}  // namespace
}  // namespace scnpg::test
