// What a task prepares once from its data: the Gram store, normal equations, and the sketch.

#include "solver/matrix/gram_store.h"

#include <gtest/gtest.h>

#include <memory>
#include <vector>

#include "solver/matrix/sketch.h"
#include "solver/selection/formulation.h"
#include "solver/smooth/normal_equations.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

// One matrix of each type and layout.
std::vector<DenseMatrix> AllStorages(Index rows, Index columns) {
  const DenseMatrix dense = RandomMatrix(rows, columns, 1);
  const DenseMatrix sparse = RandomMatrix(rows, columns, 2, 0.1);
  return {dense.array() + 1e4, dense.cast<float>().cast<double>(),
          (20 * dense.array().abs() + 1).floor(), sparse, sparse.cwiseAbs().cwiseSign()};
}

std::shared_ptr<const LinearModel> ModelOf(const Objective& objective) {
  return std::static_pointer_cast<const LinearModel>(objective.shared_smooth());
}

// The store's matrix for a fold, which holds out every fifth row, against the one from its rows.
void ExpectFoldMatrix(const DenseMatrix& a, bool standardize, bool intercept) {
  Problem problem = RandomProblem(LossNamed("squared"), a, 3);
  problem.standardize = standardize;
  problem.intercept = intercept;
  std::vector<double> weights = ToList(RandomVector(a.rows(), 4).cwiseAbs());
  ThreadTeam team(1);
  const Interrupt never;
  const auto all = ModelOf(Formulate(problem, weights, team));
  const GramStore store(NormalEquations::CentredFeatures(*all), all->fit().weights(), intercept,
                        never);

  const Subspace held = Where(a.rows(), [](Index i) { return i % 5 == 0; });
  for (const Index i : held) weights[i] = 0;
  const auto fold = ModelOf(Formulate(problem, weights, team));
  const Design features = NormalEquations::CentredFeatures(*fold);
  const Vector& shares = fold->fit().weights();
  const GramMatrix gram = store.For(features, shares, CopyRows(problem.features, held), never);

  DenseMatrix columns(a.rows(), features.size());
  for (Index j = 0; j < features.size(); ++j) {
    columns.col(j) = a.col(features.feature(j).column);
    if (intercept) columns.col(j).array() -= shares.dot(columns.col(j));
    columns.col(j) *= features.feature(j).scale;
  }
  const DenseMatrix expected = columns.transpose() * shares.asDiagonal() * columns;
  const Vector norms = expected.diagonal().cwiseSqrt();
  EXPECT_TRUE(
      ((gram.entries - expected).array().abs() <= 1e-11 * (norms * norms.transpose()).array())
          .all());
}

TEST(GramStore, GivesEachFoldTheMatrixOfItsOwnRows) {
  for (const DenseMatrix& a : AllStorages(200, 12)) {
    for (const bool standardize : {false, true}) {
      for (const bool intercept : {false, true}) ExpectFoldMatrix(a, standardize, intercept);
    }
  }
}

TEST(GramStore, KeepsItsDigitsWhenAFoldHoldsOutAnOutlierOrAWholeDummy) {
  DenseMatrix a = RandomMatrix(200, 6, 5);
  a.col(4) = Vector::Unit(200, 10);
  for (const double outlier : {0.0, 1e9}) {
    a(5, 2) = outlier;
    for (const bool standardize : {false, true}) ExpectFoldMatrix(a, standardize, true);
  }
}

TEST(RowSample, CopiesRowsInTheMatrixsOwnType) {
  const Subspace rows{0, 7, 8, 39};
  for (const DenseMatrix& a : AllStorages(40, 9)) {
    const Matrix matrix = ToMatrix(a);
    const RowSample sample = CopyRows(matrix, rows);
    EXPECT_EQ(sample.matrix.arrays().type, matrix.arrays().type);
    EXPECT_EQ(ToDense(sample.matrix), a(rows, Eigen::indexing::all));
  }
}

TEST(NormalEquations, AreTheSameFunctionAsTheirModel) {
  DenseMatrix a = RandomMatrix(60, 7, 6).array() + 3;
  a.col(5).setConstant(2);
  Problem problem = RandomProblem(LossNamed("squared"), a, 6);
  problem.offsets = ToList(RandomVector(60, 7));
  for (const bool intercept : {true, false}) {
    problem.intercept = intercept;
    ThreadTeam team(1);
    const Objective on_rows = Formulate(problem, ToList(RandomVector(60, 8).cwiseAbs()), team);
    const auto model = ModelOf(on_rows);
    const Design features = NormalEquations::CentredFeatures(*model);
    const Vector& weights = model->fit().weights();
    const GramMatrix gram =
        GramStore(features, weights, intercept, {}).For(features, weights, {}, {});
    const auto equations = std::make_shared<NormalEquations>(
        model, features, gram, on_rows.At(RandomVector(on_rows.size(), 9)));

    const Vector x = RandomVector(on_rows.size(), 10);
    const Point expected = on_rows.At(x);
    Point point = Objective(equations, on_rows.regularizer()).At(x);
    EXPECT_NEAR(point.smooth, expected.smooth, 1e-11);
    EXPECT_LT((point.gradient - expected.gradient).norm(), 1e-11);
    const Subspace face{1, 5, on_rows.size() - 1};
    const DenseMatrix hessian = model->HessianMatrix(expected, face);
    EXPECT_LT((equations->HessianMatrix(point, face) - hessian).norm(), 1e-11);
    EXPECT_LT((equations->Hessian(point, face)->Apply(x.head(3)) - hessian * x.head(3)).norm(),
              1e-11);

    equations->Centre(point);
    const Point centred = Objective(equations->Centred(), on_rows.regularizer()).At(point.x);
    EXPECT_NEAR(centred.smooth, expected.smooth, 1e-11);
    EXPECT_LT((centred.gradient - point.gradient).norm(), 1e-11);
  }
}

TEST(Sketch, BoundsEachProductClosely) {
  for (const Index rows : {3, 16, 101}) {
    std::vector<DenseMatrix> dense = AllStorages(rows, 23);
    dense.resize(3);
    for (DenseMatrix& a : dense) {
      a.col(4).setConstant(7);
      const Matrix matrix = ToMatrix(a);
      ThreadTeam team(1);
      std::vector<Design::Feature> features(23);
      for (Index j = 0; j < 23; ++j) features[j] = {j, a.col(j).mean(), -1.5};
      const Design design(matrix, features, team);
      const Vector v = 1e-60 * RandomVector(rows, 11);
      const Vector ceilings = Sketch(matrix).GradientBounds(design, AllCoordinates(23), v);
      for (Index j = 0; j < 23; ++j) {
        const Vector column = -1.5 * (a.col(j).array() - features[j].centre);
        EXPECT_GE(ceilings[j], std::abs(column.dot(v)));
        EXPECT_LE(ceilings[j], std::abs(column.dot(v)) + 0.02 * (column.norm() + 1) * v.norm());
      }
    }
  }
}

}  // namespace
}  // namespace scnpg::test
