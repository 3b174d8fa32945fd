// The policies of `auto`, and that no plan changes an answer.

#include <gtest/gtest.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "solver/method/auto/path_forecast.h"
#include "solver/method/auto/systems/policy.h"
#include "solver/selection/formulation.h"
#include "solver/selection/parts.h"
#include "solver/selection/task_plan.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

Design AllColumns(const Matrix& matrix, ThreadTeam& team) {
  std::vector<Design::Feature> features(matrix.columns());
  for (Index j = 0; j < matrix.columns(); ++j) features[j].column = j;
  return {matrix, features, team};
}

TEST(ChooseSystem, FormsAMatrixThatAPathWillUseOften) {
  ThreadTeam team(1);
  const Matrix matrix = ToMatrix(RandomMatrix(2000, 600, 1));
  const Design design = AllColumns(matrix, team);
  Workload work{.design = design, .support = 500};
  EXPECT_EQ(ChooseSystem(work, {}, {}).system, NewtonSystem::kMatrixFree);
  work.solves_left = 50;
  EXPECT_EQ(ChooseSystem(work, {}, {}).system, NewtonSystem::kFormed);
  EXPECT_EQ(ChooseSystem(work, {}, {.largest_matrix = 599}).system, NewtonSystem::kMatrixFree);

  work.kept_columns = 590;
  work.kept_models = 10;
  work.drift = 0.001;
  EXPECT_FALSE(ChooseSystem(work, {}, {}).rebuild);
  EXPECT_TRUE(ChooseSystem(work, {.distrusts_gram = true}, {}).rebuild);
  work.drift = 2;
  EXPECT_TRUE(ChooseSystem(work, {}, {}).rebuild);
}

TEST(ChooseSystem, DoesNotFactorALargeSparseSupportWhoseWeightsKeepChanging) {
  ThreadTeam team(1);
  const Matrix matrix = ToMatrix(RandomMatrix(500, 2200, 1, 0.04));
  const Design design = AllColumns(matrix, team);
  const Workload work{.design = design, .support = 1700, .solves_left = 30};
  EXPECT_EQ(ChooseSystem(work, {.products = 300}, {}).system, NewtonSystem::kMatrixFree);
}

TEST(ChooseSystem, TakesTheRowSpaceOnlyUnderARidge) {
  ThreadTeam team(1);
  const Matrix matrix = ToMatrix(RandomMatrix(50, 400, 2));
  const Design design = AllColumns(matrix, team);
  Workload work{.design = design, .support = 300};
  EXPECT_NE(ChooseSystem(work, {}, {}).system, NewtonSystem::kRowSpace);
  work.ridge = true;
  EXPECT_EQ(ChooseSystem(work, {}, {}).system, NewtonSystem::kRowSpace);
  EXPECT_NE(ChooseSystem(work, {.row_space_failed = true}, {}).system, NewtonSystem::kRowSpace);
  EXPECT_NE(ChooseSystem(work, {}, {.largest_matrix = 49}).system, NewtonSystem::kRowSpace);
}

TEST(ChooseSystem, LeavesTheRowSpaceAloneWhereSparseProductsAreCheaper) {
  ThreadTeam team(1);
  const Matrix matrix = ToMatrix(RandomMatrix(600, 1500, 2, 0.005));
  const Design design = AllColumns(matrix, team);
  const Workload work{.design = design, .support = 1500, .ridge = true, .solves_left = 100};
  EXPECT_EQ(ChooseSystem(work, {.products = 20}, {}).system, NewtonSystem::kMatrixFree);
  EXPECT_EQ(ChooseSystem(work, {.products = 2000}, {}).system, NewtonSystem::kRowSpace);
}

TEST(ChooseSystem, CopiesSparseColumnsThatAreMultipliedOften) {
  ThreadTeam team(1);
  const Matrix matrix = ToMatrix(RandomMatrix(300, 200, 3, 0.02));
  const Design design = AllColumns(matrix, team);
  const Workload work{.design = design};
  EXPECT_TRUE(ChooseSystem(work, {.usual_products = 50}, {.largest_matrix = 0}).compact);
  EXPECT_FALSE(ChooseSystem(work, {.usual_products = 2}, {.largest_matrix = 0}).compact);
  EXPECT_FALSE(
      ChooseSystem(work, {.usual_products = 50}, {.largest_matrix = 0, .largest_copy = 9}).compact);
}

TEST(PlanTask, PreparesOnlyWhatATaskWillUse) {
  const Matrix tall = ToMatrix(RandomMatrix(500, 40, 4));
  const Matrix wide = ToMatrix(RandomMatrix(40, 500, 4));
  EXPECT_TRUE(PlanTask({.features = tall, .least_squares = true, .lambdas = 100}).normal_equations);
  EXPECT_FALSE(PlanTask({.features = tall, .least_squares = true}).normal_equations);
  EXPECT_FALSE(PlanTask({.features = tall, .lambdas = 100}).normal_equations);
  EXPECT_FALSE(
      PlanTask({.features = wide, .least_squares = true, .lambdas = 100}).normal_equations);
  EXPECT_TRUE(PlanTask({.features = wide, .lambdas = 100}).sketch);
  EXPECT_FALSE(PlanTask({.features = wide}).sketch);
  EXPECT_FALSE(PlanTask({.features = tall, .lambdas = 100}).sketch);
}

TEST(PlanTask, ShrinksToItsMemoryAndRepeatsWithinItsOwnEstimate) {
  const Matrix features = ToMatrix(RandomMatrix(500, 300, 5));
  TaskWorkload work{.features = features, .least_squares = true, .lambdas = 100, .depth = 0};
  const int64_t wanted = PlanTask(work).bytes;
  work.memory_bytes = 0;
  const TaskPlan least = PlanTask(work);
  EXPECT_EQ(least.settings.largest_matrix, 0);
  EXPECT_LT(least.bytes, wanted / 10);
  for (int64_t allowed = wanted; allowed >= least.bytes; allowed = allowed * 9 / 10) {
    work.memory_bytes = allowed;
    const TaskPlan plan = PlanTask(work);
    EXPECT_LE(plan.bytes, allowed);
    EXPECT_EQ(plan.normal_equations, allowed == wanted);
    work.memory_bytes = plan.bytes;
    EXPECT_EQ(PlanTask(work).settings.largest_matrix, plan.settings.largest_matrix);
  }
}

// Without memory there are no normal equations, no sketch, and no system but the matrix-free one.
TEST(Plans, AllGiveTheSameCrossValidation) {
  struct Shape {
    Index rows;
    Index columns;
    double density;
    const char* loss;
    double l1_ratio;
  };
  for (const Shape& shape : {Shape{200, 20, 1, "squared", 1}, Shape{300, 30, 0.3, "squared", 0.5},
                             Shape{30, 200, 1, "squared", 0}, Shape{30, 200, 1, "logistic", 0.1},
                             Shape{60, 300, 0.05, "poisson", 0.9}}) {
    Problem problem = RandomProblem(LossNamed(shape.loss),
                                    RandomMatrix(shape.rows, shape.columns, 6, shape.density), 6);
    problem.penalty = *ElasticNetPenalty(shape.l1_ratio);
    problem.offsets = ToList(RandomVector(shape.rows, 7) / 5);
    CrossValidationOptions validation;
    validation.grid.count = 40;
    validation.fold_count = 4;
    const Options options;
    const Result ample = RunAllParts({problem, options, nullptr, &validation}, {});
    const Result tight = RunAllParts({problem, options, nullptr, &validation, 0}, {});
    ASSERT_EQ(ample.termination, Termination::kConverged);
    ASSERT_EQ(tight.termination, Termination::kConverged);
    for (int k = 0; k < 40; ++k) {
      EXPECT_NEAR(ample.solutions[k].objective, tight.solutions[k].objective, 1e-11);
      EXPECT_NEAR(ample.cross_validation->mean[k] / tight.cross_validation->mean[k], 1, 1e-6);
    }
  }
}

TEST(NormalEquations, GiveWayToTheRowsWhereTheFitIsNearlyPerfect) {
  const DenseMatrix a = RandomMatrix(300, 10, 8);
  const Vector y = a * RandomVector(10, 9);
  Problem problem;
  problem.features = ToMatrix(a);
  problem.response = ToList(y);
  LambdaGrid grid;
  grid.min_ratio = 1e-9;
  const Result path = *SolvePath(problem, grid);
  ASSERT_EQ(path.termination, Termination::kConverged);
  for (const Solution& solution : path.solutions) {
    const Vector errors =
        (a * Dense(solution, problem) - y).array() + solution.coefficients.intercept;
    EXPECT_NEAR(*solution.training_mse / (errors.squaredNorm() / 300), 1, 1e-6);
  }
}

TEST(RelaxedFolds, KeepTheScoresDigitsAndTheChoice) {
  const Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(1000, 120, 10), 10);
  const auto validate = [&](const Options& options, double& worst_fold) {
    const auto watch = [&](const Iteration& i) {
      if (i.fold > 0) worst_fold = std::max(worst_fold, i.kkt_tolerance);
    };
    return *CrossValidate(problem, {}, options, {watch, {}});
  };
  Options strict;
  strict.stop.tolerance = 1e-9;
  double relaxed_tolerance = 0;
  double strict_tolerance = 0;
  const Result relaxed = validate({}, relaxed_tolerance);
  const Result exact = validate(strict, strict_tolerance);
  EXPECT_GT(relaxed_tolerance, 50 * strict_tolerance);
  EXPECT_EQ(relaxed.selected, exact.selected);
  for (int k = 0; k < 100; ++k) {
    EXPECT_NEAR(relaxed.cross_validation->mean[k] / exact.cross_validation->mean[k], 1, 5e-7);
    EXPECT_EQ(relaxed.solutions[k].objective, exact.solutions[k].objective);
  }
}

// On this table the lasso's slope is (2.4 - lambda) / 2 throughout.
TEST(PathForecast, IsExactForTheLassoBetweenChangesOfItsSupport) {
  const Problem problem = SmallTable();
  ThreadTeam team(1);
  Objective objective = Formulate(problem, {}, team);
  const auto solution = [](double lambda) {
    const double slope = (2.4 - lambda) / 2;
    return Vector{{slope, 4.2 - 3 * slope}};
  };
  PathForecast forecast;
  double lambda = 2;
  for (int k = 0; k < 8; ++k) {
    objective.set_lambda(0.9 * lambda);
    Point point = objective.At(solution(std::exchange(lambda, 0.9 * lambda)));
    forecast.Begin(objective, point);
    EXPECT_EQ(forecast.Apply(objective, point), k >= 2);
    if (k < 3) continue;
    EXPECT_LT((point.x - solution(lambda)).norm(), 1e-9);
    EXPECT_NEAR(point.objective(), objective.At(point.x).objective(), 1e-14);
  }
}

// With the haste of a close step, a Huber path under SCAD can jump after its outliers and stall.
TEST(PathForecast, CountsNoStepAsCloseUnderANonconvexPenalty) {
  for (const char* penalty : {"l1", "scad"}) {
    Problem problem = SmallTable();
    problem.penalty = PenaltyNamed(penalty).penalty;
    ThreadTeam team(1);
    Objective objective = Formulate(problem, {}, team);
    PathForecast forecast;
    for (const double lambda : {1.0, 0.95}) {
      objective.set_lambda(lambda);
      forecast.Begin(objective, objective.At(Vector::Zero(2)));
    }
    EXPECT_EQ(forecast.close(), objective.convex());
  }
}

}  // namespace
}  // namespace scnpg::test
