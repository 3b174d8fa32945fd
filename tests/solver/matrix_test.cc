#include "scnpg/solver/matrix.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cmath>
#include <string>
#include <vector>

#include "solver/algebra/cholesky.h"
#include "solver/loss/row_loss.h"
#include "solver/matrix/design.h"
#include "solver/matrix/gram.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using ::testing::HasSubstr;

std::string Refusal(const absl::StatusOr<Matrix>& matrix) { return matrix.status().ToString(); }

absl::StatusOr<Matrix> Sparse(Order order, const std::vector<int64_t>& starts,
                              const std::vector<int32_t>& indices,
                              const std::vector<double>& values) {
  return Matrix::FromSparse(3, 3, order, starts, indices, std::span(values));
}

TEST(Matrix, StoresTheNarrowestExactType) {
  const auto type_of = [](double value) {
    DenseMatrix a = DenseMatrix::Zero(100, 2);
    a(0, 0) = 1;
    a(7, 1) = value;
    const Matrix matrix = ToMatrix(a);
    EXPECT_EQ(ToDense(matrix), a);
    return matrix.arrays().type;
  };
  EXPECT_EQ(type_of(1), ValueType::kPattern);
  EXPECT_EQ(type_of(255), ValueType::kUint8);
  EXPECT_EQ(type_of(256), ValueType::kFloat32);
  EXPECT_EQ(type_of(-1), ValueType::kFloat32);
  EXPECT_EQ(type_of(0.1), ValueType::kFloat64);
  EXPECT_EQ(type_of(1e100), ValueType::kFloat64);
}

TEST(Matrix, ReadsEveryOrderAlike) {
  DenseMatrix expected(3, 3);
  expected << 0, 2, 0, 3, 0, 0, 4, 5, 0;
  const std::vector<float> by_rows = {0, 2, 0, 3, 0, 0, 4, 5, 0};
  EXPECT_EQ(ToDense(*Matrix::FromDense(3, 3, Order::kByRows, std::span(by_rows))), expected);
  EXPECT_EQ(ToDense(*Sparse(Order::kByRows, {0, 1, 2, 4}, {1, 0, 1, 0}, {2, 3, 5, 4})), expected);
  EXPECT_EQ(ToDense(*Sparse(Order::kByColumns, {0, 2, 4, 4}, {2, 1, 0, 2}, {4, 3, 2, 5})),
            expected);
}

TEST(Matrix, NamesWhatIsWrong) {
  const std::vector<double> values = {1, 2, NAN, 4};
  EXPECT_THAT(Refusal(Matrix::FromDense(2, 2, Order::kByRows, std::span(values))),
              HasSubstr("row 2, column 1 is nan"));
  EXPECT_THAT(Refusal(Matrix::FromDense(2, 3, Order::kByRows, std::span(values))),
              HasSubstr("4 values for a matrix of 2 by 3"));
  EXPECT_THAT(Refusal(Sparse(Order::kByRows, {0, 2, 2, 2}, {1, 1}, {2, 3})),
              HasSubstr("row 1, column 2 is given twice"));
  EXPECT_THAT(Refusal(Sparse(Order::kByRows, {0, 1, 1, 1}, {3}, {2})),
              HasSubstr("indices[0] is 3"));
  EXPECT_THAT(Refusal(Sparse(Order::kByRows, {0, 2, 1, 1}, {0}, {2})), HasSubstr("starts must"));
}

TEST(Matrix, ViewsSoundArraysOnly) {
  for (const double density : {1.0, 0.05}) {
    const Matrix stored = ToMatrix(RandomMatrix(60, 9, 1, density));
    const Matrix view = *Matrix::View(stored.arrays(), nullptr);
    EXPECT_EQ(ToDense(view), ToDense(stored));
    EXPECT_EQ(view.nonzeros(), stored.nonzeros());
    Matrix::Arrays cut = stored.arrays();
    cut.values = cut.values.first(8);
    EXPECT_THAT(Refusal(Matrix::View(cut, nullptr)), HasSubstr("8 bytes are not"));
  }
  const std::vector<int64_t> starts = {0, 2};
  const std::vector<int32_t> rows = {1, 0};
  EXPECT_THAT(Refusal(Matrix::View({3, 1, ValueType::kPattern, {}, starts, rows}, nullptr)),
              HasSubstr("do not ascend"));
}

TEST(Design, CentresAColumnWhoseMeanDwarfsItsSpread) {
  DenseMatrix a = RandomMatrix(200, 40, 1, 0.02);
  const Vector deviations = (RandomVector(200, 2) * 8).array().round();
  a.col(0) = deviations.array() + 1e12;
  const Matrix matrix = ToMatrix(a);
  ASSERT_FALSE(matrix.arrays().column_starts.empty());
  ThreadTeam team(1);

  const Design::Moments moments = Design(matrix, {{0}}, team).WeightedMoments(Vector::Ones(200));
  const double spread = (deviations.array() - deviations.mean()).square().sum();
  EXPECT_NEAR(moments.spread[0], spread, 1e-12 * spread);
  const Vector v = RandomVector(200, 3);
  EXPECT_NEAR(Design(matrix, {{0, 1e12, 1}}, team).TransposedProduct(v)[0], deviations.dot(v),
              1e-11);
}

// Runs under one of Highway's targets.
class EachTarget : public ::testing::TestWithParam<int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

std::vector<int64_t> Targets() {
  std::vector<int64_t> targets;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if ((target & (HWY_SSSE3 | HWY_SSE4)) == 0) targets.push_back(target);
  }
  return targets;
}

// One matrix of each type and layout, with sizes that fill no vector evenly.
std::vector<DenseMatrix> Samples(Index rows) {
  std::vector<DenseMatrix> samples;
  for (const double density : {1.0, 0.15, 0.02}) {
    const DenseMatrix a = RandomMatrix(rows, 37, 5, density);
    samples.push_back(a);
    samples.emplace_back(a.cast<float>().cast<double>());
    samples.emplace_back((a.array().abs() * 50).round().min(255));
    samples.emplace_back((a.array() > 0).cast<double>());
  }
  return samples;
}

void ExpectClose(const DenseMatrix& found, const DenseMatrix& expected, double tolerance) {
  EXPECT_LE((found - expected).norm(), tolerance * expected.norm());
}

void CheckDesign(const DenseMatrix& stored, int threads) {
  const Matrix matrix = ToMatrix(stored);
  std::vector<Design::Feature> features;
  DenseMatrix a = DenseMatrix::Ones(stored.rows(), stored.cols() + 1);
  for (Index j = 0; j < stored.cols(); ++j) {
    features.push_back({j, 0.1 * static_cast<double>(j % 3), 1 + static_cast<double>(j % 4)});
    a.col(j) = (stored.col(j).array() - features[j].centre) * features[j].scale;
  }
  features.push_back(Design::kOnes);
  ThreadTeam team(threads);
  const Design design(matrix, features, team);
  const Vector x = RandomVector(a.cols(), 6);
  const Vector v = RandomVector(a.rows(), 7);
  const Vector w = v.cwiseAbs();
  ExpectClose(design.Product(x), a * x, 1e-14);
  ExpectClose(design.TransposedProduct(v), a.transpose() * v, 1e-13);
  ExpectClose(design.RowNorms(), a.rowwise().norm(), 1e-14);

  const DenseMatrix expected = a.transpose() * (w.asDiagonal() * a).eval();
  ExpectClose(design.WeightedMoments(w).SumsOfSquares(), expected.diagonal(), 1e-13);
  for (const Precision precision : {Precision::kSingle, Precision::kDouble}) {
    DenseMatrix gram = expected;
    gram.rightCols(a.cols() - 11).setZero();
    gram.bottomRows(a.cols() - 11).setZero();
    const Vector errors = FillGram(design, w, 11, precision, gram);
    ExpectClose(gram, expected, precision == Precision::kSingle ? 1e-6 : 1e-13);
    EXPECT_LE((gram - expected).norm(), errors.norm());
  }
}

TEST_P(EachTarget, DesignAgreesWithEigen) {
  for (const DenseMatrix& sample : Samples(203)) CheckDesign(sample, 1);
}

TEST(Design, AgreesWithEigenOnSeveralThreads) {
  CheckDesign(RandomMatrix(40'003, 37, 5), 3);
  CheckDesign(RandomMatrix(60'003, 37, 5, 0.15), 3);
}

TEST_P(EachTarget, CholeskyFollowsItsSubspace) {
  const DenseMatrix a = RandomMatrix(150, 120, 8);
  const DenseMatrix gram = a.transpose() * a;
  const Vector shifts = RandomVector(120, 9).cwiseAbs();
  Cholesky factor;
  for (uint64_t round = 0; round < 12; ++round) {
    // Few members leave in some rounds and many in others, so that both ways of removal are taken.
    const Vector draws = RandomVector(120, round);
    factor.Follow(gram, shifts,
                  Where(120, [&](Index j) { return draws[j] < (round % 4 == 0 ? 0 : 2.2); }));
    const Subspace& members = factor.members();
    const Vector b = RandomVector(std::ssize(members), 10);
    Vector x = b;
    factor.Solve(x);
    const Vector full = Embed(x, members, 120);
    ExpectClose(Gather(gram * full + shifts.cwiseProduct(full), members), b, 1e-12);
  }
}

TEST_P(EachTarget, LossesAgreeWithThePortableKernels) {
  const Vector u = 8 * RandomVector(45, 11);
  const Vector w = RandomVector(45, 12).cwiseAbs();
  const Vector y = RandomVector(45, 13).cwiseSign();
  const auto evaluate = [&](const Loss& loss, int64_t target) {
    hwy::SetSupportedTargetsForTest(target);
    DenseMatrix out = DenseMatrix::Zero(45, 3);
    out(0, 2) = dynamic_cast<const RowLoss&>(loss).Evaluate(
        {45, y.data(), w.data(), u.data(), &out(0, 0), &out(0, 1)});
    return out;
  };
  for (const LossCase& loss : AllLosses()) {
    const DenseMatrix portable = evaluate(*loss.loss, Targets().back());
    const DenseMatrix found = evaluate(*loss.loss, GetParam());
    EXPECT_TRUE(((found - portable).array().abs() <= 1e-14 * portable.array().abs()).all())
        << loss.name;
  }
}

TEST_P(EachTarget, ASolveAgreesWithThePortableKernels) {
  const Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(301, 50, 14), 14);
  Options options;
  options.stop.tolerance = 0;
  const Vector found = Dense(Solved(problem, options), problem);
  hwy::SetSupportedTargetsForTest(Targets().back());
  ExpectClose(found, Dense(Solved(problem, options), problem), 1e-12);
}

INSTANTIATE_TEST_SUITE_P(Kernels, EachTarget, ::testing::ValuesIn(Targets()),
                         [](const auto& test) { return hwy::TargetName(test.param); });

}  // namespace
}  // namespace scnpg::test
