// Each Newton system of `auto`, against the same matrix written out by Eigen.

#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <vector>

#include "solver/algebra/conjugate_gradient.h"
#include "solver/method/auto/row_space_model.h"
#include "solver/method/auto/systems/formed_hessian.h"
#include "solver/method/auto/systems/implicit_hessian.h"
#include "solver/method/auto/systems/row_space_system.h"
#include "solver/method/auto/systems/sparse_system.h"
#include "solver/method/auto/systems/working_gram.h"
#include "solver/selection/formulation.h"
#include "solver/smooth/linear_model.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

// Sparse columns with centres and scales, the intercept's, and weights of which some are 0.
class Columns {
 public:
  Columns(Index rows, Index columns, double density = 0.15)
      : raw_(RandomMatrix(rows, columns, 1, density)),
        matrix_(ToMatrix(raw_)),
        design_(matrix_, Features(columns), team_),
        a_(DenseMatrix::Ones(rows, columns + 1)),
        weights_(RandomVector(rows, 2).cwiseAbs2()) {
    for (Index j = 0; j < columns; ++j) {
      a_.col(j) = (raw_.col(j).array() - design_.feature(j).centre) * design_.feature(j).scale;
    }
    weights_.head(3).setZero();
  }

  const Design& design() const { return design_; }
  const DenseMatrix& a() const { return a_; }
  const Vector& weights() const { return weights_; }
  DenseMatrix Gram() const { return a_.transpose() * weights_.asDiagonal() * a_; }

 private:
  static std::vector<Design::Feature> Features(Index columns) {
    const Vector numbers = RandomVector(columns, 3);
    std::vector<Design::Feature> features(columns + 1, Design::kOnes);
    for (Index j = 0; j < columns; ++j) features[j] = {j, numbers[j] / 9, 2 + numbers[j] / 3};
    return features;
  }

  ThreadTeam team_{1};
  DenseMatrix raw_;
  Matrix matrix_;
  Design design_;
  DenseMatrix a_;
  Vector weights_;
};

double RelativeError(const DenseMatrix& found, const DenseMatrix& expected) {
  return (found - expected).norm() / expected.norm();
}

class LocalHessians : public ::testing::TestWithParam<std::string> {
 protected:
  std::unique_ptr<LocalHessian> Make() {
    if (GetParam() != "formed") {
      return std::make_unique<ImplicitHessian>(columns_.design(), columns_.weights(),
                                               GetParam() == "compact");
    }
    gram_.Restart(columns_.weights(), 1);
    gram_.Extend(columns_.design(), Precision::kDouble);
    auto formed = std::make_unique<FormedHessian>();
    formed->Attach(gram_.matrix(), gram_.ridges());
    return formed;
  }

  DenseMatrix Expected() const { return columns_.Gram(); }

 private:
  Columns columns_{150, 30};
  WorkingGram gram_;
};

TEST_P(LocalHessians, FollowSingleMovesAndAcceptedSteps) {
  const auto hessian = Make();
  const DenseMatrix q = Expected();
  EXPECT_LT(RelativeError(hessian->diagonal(), q.diagonal()), 1e-11);

  const Subspace face{2, 5, 11, 30};
  const Vector step = Embed(RandomVector(4, 4), face, 31);
  hessian->Recentre();
  hessian->Move(7, 0.5);
  hessian->Propose(face, RandomVector(4, 5));
  EXPECT_NEAR(hessian->Propose(face, Gather(step, face)) / step.dot(q * step), 1, 1e-11);
  hessian->Accept();
  hessian->Move(30, -2);

  const Vector expected = q * (step + 0.5 * Vector::Unit(31, 7) - 2 * Vector::Unit(31, 30));
  EXPECT_LT(RelativeError(hessian->Products(AllCoordinates(31)), expected), 1e-11);
  EXPECT_NEAR(hessian->Product(9), expected[9], 1e-11 * expected.norm());
}

TEST_P(LocalHessians, SolveOnFacesThatComeAndGo) {
  const auto hessian = Make();
  const Interrupt never;
  for (const Index period : {2, 3, 31, 5}) {
    const Subspace face = Where(31, [=](Index j) { return j % period != 1; });
    const Vector b = RandomVector(std::ssize(face), period);
    const Vector shifts = Vector::Zero(b.size());
    const DenseMatrix q = Expected()(face, face);
    const KrylovLimits limits{1e-12, 200, &never};
    const Vector solution = ConjugateGradient(*hessian->Restrict(face, shifts), -b, limits).step;
    EXPECT_LT(RelativeError(q * solution, b), 1e-10);
    const auto faster = hessian->Solve(face, shifts, -b, limits);
    ASSERT_EQ(faster.has_value(), GetParam() != "matrix_free");
    EXPECT_LT(RelativeError(faster ? faster->step : solution, solution), 1e-9);
  }
}

INSTANTIATE_TEST_SUITE_P(Systems, LocalHessians,
                         ::testing::Values("formed", "matrix_free", "compact"));

TEST(FormedHessian, MeetsTheSecantEquationAfterACorrection) {
  const DenseMatrix gram = Columns(150, 10).Gram();
  FormedHessian hessian;
  hessian.Attach(gram, Vector::Zero(11));
  const Vector step = RandomVector(11, 6);
  const Vector change = 1.3 * gram * step + RandomVector(11, 7);
  hessian.Correct(step, change);
  hessian.Recentre();
  for (Index j = 0; j < 11; ++j) hessian.Move(j, step[j]);
  EXPECT_LT(RelativeError(hessian.Products(AllCoordinates(11)), change), 1e-12);
  EXPECT_FALSE(hessian.Solve(AllCoordinates(11), Vector::Zero(11), step, {}).has_value());
}

TEST(WorkingGram, KeepsTheColumnsOfMembersThatStay) {
  const Columns columns(150, 30);
  WorkingGram gram;
  gram.Restart(columns.weights(), 1);
  gram.Extend(columns.design().Select({30, 4, 8, 1}), Precision::kSingle);
  gram.Renumber({0, -1, 1, 2});
  const Subspace members{30, 8, 1, 20, 4};
  gram.Extend(columns.design().Select(members), Precision::kSingle);
  EXPECT_LT(RelativeError(gram.matrix(), columns.Gram()(members, members)), 1e-6);
}

TEST(SparseSystem, EliminatesShortColumnsExactly) {
  const Columns columns(400, 200, 0.008);
  const Interrupt never;
  // The last coordinate is the intercept, without which no centred column can be eliminated.
  for (const Index size : {201, 200}) {
    const Subspace face = AllCoordinates(size);
    const Vector shifts = Embed(Vector::Constant(200, 0.01), AllCoordinates(200), size);
    const DenseMatrix gram = columns.Gram()(face, face);
    const Vector b = RandomVector(size, 11);
    const NewtonDirection direction =
        SolveSparseSystem({columns.design(), columns.weights(), face, gram.diagonal(), shifts}, -b,
                          {1e-10, 1000, &never});
    EXPECT_LT(RelativeError(gram * direction.step + shifts.cwiseProduct(direction.step), b), 1e-9);
    EXPECT_EQ((direction.residual.array() == 0).count() > 50, size == 201);
  }
}

TEST(RowSpaceSystem, FollowsFacesFactorsAndShifts) {
  const Columns columns(130, 300);
  const Vector scales = columns.weights().cwiseSign();
  const Subspace rows = Where(130, [&](Index i) { return scales[i] > 0; });
  Vector factors = RandomVector(301, 8).cwiseAbs().array() + 0.5;
  RowSpaceSystem system;
  for (Index round = 0; round < 12; ++round) {
    const Subspace face = Where(301, [=](Index j) { return j > 2 * round && j % 100 != round; });
    factors[300] *= 2;
    const Vector shifts = Vector::Constant(130, 50.0 - static_cast<double>(round));
    const Vector b = RandomVector(130, round);
    system.Follow(columns.design(), face, factors, Interrupt());
    const auto [v, residual] = system.Solve(shifts, b, scales, {.relative = 1e-9}, Interrupt());

    const DenseMatrix a = columns.a()(Eigen::indexing::all, face);
    const Vector image =
        a * Gather(factors, face).cwiseInverse().asDiagonal() * (a.transpose() * v) +
        shifts.cwiseProduct(v);
    EXPECT_LT(RelativeError(Gather(image, rows), Gather(b, rows)), 1e-8);
    EXPECT_LT(RelativeError(Gather(image + residual, rows), Gather(b, rows)), 1e-11);
    EXPECT_TRUE(v.head(3).isZero(0));
  }
}

// For the squared loss the model is F itself.
TEST(RowSpaceModel, HasTheMinimizerOfAnElasticNetWithFactorsAndBounds) {
  for (const double l1_ratio : {0.0, 0.2}) {
    Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(25, 120, 9), 9);
    problem.penalty = *ElasticNetPenalty(l1_ratio);
    problem.penalty_factors = ToList(RandomVector(120, 10).cwiseAbs().array() + 0.2);
    problem.penalty_factors[3] = 0;
    problem.upper_bounds = {0.05};
    problem.lambda = 0.1;
    Options options;
    options.method = Method::kAscnPg;
    const Solution expected = Solved(problem, options);

    ThreadTeam team(1);
    Objective objective = Formulate(problem, {}, team);
    objective.set_lambda(0.1);
    const Point centre = objective.At(Vector::Zero(121));
    const Vector ones = Vector::Ones(121);
    const Interrupt never;
    RowSpaceSystem system;
    const auto answer = MinimizeModelInRows(
        {objective, centre, ones, objective.Kkt(centre), 0, true, never},
        AsRowwiseModel(objective.smooth())->design(), RowsAt(centre).curvature, 1e-7, system);
    ASSERT_TRUE(answer.has_value());
    EXPECT_LT(RelativeError(answer->x.head(120), Dense(expected, problem)), 1e-5);
    EXPECT_EQ(objective.Support(answer->x), expected.coefficients.indices);
    EXPECT_NEAR(answer->predicted_decrease, centre.objective() - expected.objective, 1e-8);
  }
}

}  // namespace
}  // namespace scnpg::test
