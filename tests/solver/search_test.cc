#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <stop_token>
#include <tuple>
#include <vector>

#include "solver/algebra/tableau.h"
#include "solver/matrix/lookalikes.h"
#include "solver/synthetic/synthetic.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

Options WithoutSearch() {
  Options options;
  options.search = false;
  return options;
}

Problem Correlated(const char* loss, const char* penalty, Index rows, Index columns,
                   uint64_t seed) {
  Problem problem =
      RandomProblem(LossNamed(loss), CorrelatedMatrix(rows, columns, 0.85, seed), seed);
  problem.penalty = PenaltyNamed(penalty).penalty;
  return problem;
}

double LeastObjective(const std::vector<double>& losses, double price) {
  double least = kInfinity;
  for (size_t k = 0; k < losses.size(); ++k)
    least = std::min(least, losses[k] + price * static_cast<double>(k));
  return least;
}

TEST(Tableau, RelatesValuesAndSlopesAsItsMatrixDoes) {
  const DenseMatrix a = RandomMatrix(30, 12, 1);
  const DenseMatrix h = a.transpose() * a;
  Tableau tableau;
  tableau.Append(h.topLeftCorner(7, 7));
  for (const Index i : {1, 4, 5, 2, 4}) tableau.Pivot(i);
  tableau.Append(h.rightCols(5));
  tableau.Pivot(9);
  const Subspace kept = {1, 2, 3, 5, 8, 9, 11};
  tableau.Keep(kept);

  const Vector u = RandomVector(7, 2);
  const Vector image = tableau.Times(AllCoordinates(7), u);
  Vector step = u;
  Vector turn = image;
  for (const Index i : {0, 1, 3, 5}) {
    ASSERT_TRUE(tableau.free(i));
    step[i] = -image[i];
    turn[i] = u[i];
  }
  EXPECT_LT((h(kept, kept) * step - turn).norm(), 1e-12 * turn.norm());
}

TEST(Tableau, DoesNotFreeWhatDependsOnTheFreeCoordinates) {
  DenseMatrix a = RandomMatrix(30, 3, 1);
  a.col(2) = a.col(0) - 3 * a.col(1);
  Tableau tableau;
  tableau.Append(a.transpose() * a);
  tableau.Pivot(0);
  EXPECT_TRUE(tableau.CanFree(2));
  tableau.Pivot(1);
  EXPECT_FALSE(tableau.CanFree(2));
}

TEST(Lookalikes, AreFoundWhateverTheirSignAndUnits) {
  DenseMatrix a = RandomMatrix(700, 400, 3);
  a.col(311) = (1e4 - 50 * (a.col(20) + 0.3 * a.col(311)).array()).matrix();
  const Matrix matrix = ToMatrix(a);
  const Lookalikes lookalikes(matrix);
  const std::vector<Lookalikes::Match> matches = lookalikes.Of(20);
  ASSERT_EQ(matches.size(), 1);
  EXPECT_EQ(matches[0].column, 311);
  EXPECT_NEAR(matches[0].correlation, 1 / std::sqrt(1.09), 0.06);
  EXPECT_TRUE(lookalikes.Of(21).empty());
}

class Enumerable : public testing::TestWithParam<std::tuple<Index, double>> {};

TEST_P(Enumerable, HasItsGlobalMinimumFoundMoreOftenWithTheSearch) {
  const auto [width, ridge] = GetParam();
  int with = 0;
  int without = 0;
  for (uint64_t seed = 0; seed < 20; ++seed) {
    Problem problem = Correlated("squared", "l0", 25, 10, seed);
    problem.features = ToMatrix(ToDense(problem.features).array() + 1e4);
    problem.ridge = ridge;
    problem.lambda = 0.004;
    for (Index j = 0; width > 1 && j < 10; ++j)
      problem.groups.push_back(std::floor(0.5 * static_cast<double>(j)));
    const double least = LeastObjective(LeastLosses(problem, width), 0.004 * std::sqrt(width));
    const double found = Solved(problem).objective;
    EXPECT_GT(found, least * (1 - 1e-8));
    with += static_cast<int>(found < least * (1 + 1e-8));
    without += static_cast<int>(Solved(problem, WithoutSearch()).objective < least * (1 + 1e-8));
  }
  EXPECT_GE(with, 19);
  EXPECT_GT(with, without);
}
INSTANTIATE_TEST_SUITE_P(Search, Enumerable,
                         testing::Combine(testing::Values(1, 2), testing::Values(0, 0.05)));

TEST(Search, EndsAtAStationaryPointThatIsNoHigher) {
  int64_t moves = 0;
  for (const LossCase& loss : AllLosses()) {
    for (const char* const name : {"mcp", "l0", "lp", "l1_minus_l2"}) {
      SCOPED_TRACE(loss.name + " " + name);
      Problem problem = Correlated(loss.name.c_str(), name, 120, 30, 5);
      problem.lower_bounds = {0};
      problem.lambda_ratio = 0.01;
      const Solution found = Solved(problem);
      const ReferenceObjective f(problem, loss, PenaltyNamed(name), found.lambda);
      EXPECT_EQ(found.termination, Termination::kConverged);
      EXPECT_NEAR(f(f.PointOf(found)), found.objective, 1e-10);
      EXPECT_LT(f.SteepestDescent(f.PointOf(found)), 1e-5);
      EXPECT_LE(found.objective, Solved(problem, WithoutSearch()).objective);
      moves += found.search_moves;
    }
  }
  EXPECT_GT(moves, 0);
}

// The correlated twin has a smaller slope than hundreds of other features have.
TEST(Search, SwapsAFeatureForItsTwinAmongThousands) {
  DenseMatrix a = RandomMatrix(200, 3000, 7);
  a.col(2000) = a.col(5) + 0.1 * a.col(2000);
  Problem problem;
  problem.features = ToMatrix(a);
  problem.response = ToList(a.col(5) + RandomVector(200, 8));
  const Vector y = AsVector(problem.response);
  const auto fit = [&](Index j) { return std::abs(a.col(j).normalized().dot(y)); };
  const bool first_is_better = fit(5) > fit(2000);
  problem.intercept = false;
  problem.penalty = L0Penalty();
  problem.lambda = 0.1;
  PointStart start{std::vector<double>(3000), std::nullopt};
  start.coefficients[first_is_better ? 2000 : 5] = 1;
  Options options;
  options.start = start;
  EXPECT_EQ(Solved(problem, options).coefficients.indices,
            std::vector<int64_t>{first_is_better ? 5 : 2000});
}

TEST(Search, ReportsEachLowerMinimumAsAnIteration) {
  const Problem problem = Correlated("squared", "l0", 40, 60, 2);
  std::vector<Iteration> log;
  const Solution found = Solved(problem, {}, {[&](const Iteration& i) { log.push_back(i); }, {}});
  ASSERT_EQ(std::ssize(log), found.iterations);
  int64_t moves = 0;
  for (size_t k = 1; k < log.size(); ++k) {
    if (log[k].search_moves == 0) continue;
    moves += log[k].search_moves;
    EXPECT_LT(log[k].objective, log[k - 1].objective);
    EXPECT_LE(log[k].kkt, log[k].kkt_tolerance);
  }
  EXPECT_GT(moves, 0);
  EXPECT_EQ(moves, found.search_moves);
  EXPECT_EQ(log.back().objective, found.objective);
}

TEST(Search, ThatIsCancelledSaysSoAndKeepsItsMinimum) {
  const Problem problem = Correlated("squared", "l0", 40, 60, 2);
  const std::stop_source source;
  double reached = 0;
  const auto cancel = [&](const Iteration& i) {
    reached = i.objective;
    if (i.search_moves > 0) source.request_stop();
  };
  const Solution found = Solved(problem, {}, {cancel, source.get_token()});
  EXPECT_EQ(found.termination, Termination::kCancelled);
  EXPECT_EQ(found.objective, reached);
}

// The two columns separate the classes together, and neither does much alone.
TEST(Search, TakesNoMoveThatSeparatesTheClasses) {
  DenseMatrix a = RandomMatrix(80, 3, 4);
  Problem problem;
  for (Index i = 0; i < 80; ++i) problem.response.push_back(a(i, 0) + a(i, 2) > 0 ? 1 : -1);
  a.col(2) = a.col(1) + 0.05 * a.col(2);
  problem.features = ToMatrix(a);
  problem.loss = LogisticLoss();
  problem.penalty = L0Penalty();
  problem.lambda = 0.03;
  const Solution found = Solved(problem);
  EXPECT_EQ(found.termination, Termination::kConverged);
  EXPECT_LT(found.support_size, 3);

  problem.ridge = 1e-6;
  const Solution ridged = Solved(problem);
  EXPECT_EQ(ridged.termination, Termination::kConverged);
  EXPECT_EQ(ridged.support_size, 3);
}

TEST(Search, DoesNotFitNoiseWithFeaturesInSmallUnits) {
  Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(80, 200, 6), 6);
  problem.features = ToMatrix(0.01 * ToDense(problem.features));
  problem.penalty = PenaltyNamed("mcp").penalty;
  problem.lambda_ratio = 0.7;
  EXPECT_LT(Solved(problem).support_size, 10);
}

TEST(Path, IsNoHigherThanASingleSolveWhereItStartsAfresh) {
  for (const char* const name : {"mcp", "scad", "l0", "lp"}) {
    Problem problem = Correlated("squared", name, 40, 90, 9);
    for (const int count : {8, 100}) {
      const Result path = *SolvePath(problem, {count, std::nullopt, {}});
      for (int k = count == 8 ? 1 : count - 1; k < count; ++k) {
        problem.lambda = path.solutions[k].lambda;
        EXPECT_LE(path.solutions[k].objective, Solved(problem).objective * (1 + 1e-9)) << name << k;
      }
    }
  }
}

TEST(Start, KeepsEveryMethodSparseUnderMcp) {
  const SyntheticData data = *Generate(GaussSpec{}, 0);
  Problem problem;
  problem.features = data.features;
  problem.response = data.response;
  problem.penalty = *McpPenalty(3);
  for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kManAcc, Method::kPg}) {
    Options options;
    options.method = method;
    const Solution found = Solved(problem, options);
    EXPECT_GE(found.support_size, 5);
    for (const int64_t j : found.coefficients.indices) EXPECT_NE(data.signal[j], 0);
  }
}

// The ridge is the same as one more row for each penalized feature, with the response 0.
TEST(Ridge, IsUnweightedByLambdaAndTheFactors) {
  const DenseMatrix a = RandomMatrix(30, 8, 3);
  for (const PenaltyCase& penalty : AllPenalties()) {
    Problem problem = RandomProblem(LossNamed("squared"), a, 3);
    problem.penalty = penalty.penalty;
    problem.intercept = false;
    problem.loss_scale = LossScale::kSum;
    problem.lambda = 2;
    const double factor = penalty.name.starts_with("l1_") ? 1 : 2.5;
    problem.penalty_factors = {0, factor, 1, 1, factor, 1, 1, 1};
    Problem padded = problem;
    DenseMatrix rows(37, 8);
    rows << a, 3 * DenseMatrix::Identity(8, 8).bottomRows(7);
    padded.features = ToMatrix(rows);
    padded.response.resize(37);
    problem.ridge = 9;
    const ReferenceObjective f(padded, LossNamed("squared"), penalty, 2);
    for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kManAcc, Method::kPg}) {
      SCOPED_TRACE(penalty.name);
      Options options;
      options.method = method;
      const Solution found = Solved(problem, options);
      EXPECT_EQ(found.termination, Termination::kConverged);
      EXPECT_NEAR(f(f.PointOf(found)), found.objective, 1e-10);
      EXPECT_LT(f.SteepestDescent(f.PointOf(found)), 1e-4);
      EXPECT_LT(found.certificate.duality_gap.value_or(0), 1e-6);
    }
  }
}

}  // namespace
}  // namespace scnpg::test
