#include <gtest/gtest.h>

#include <cmath>
#include <utility>

#include "solver/algebra/conjugate_gradient.h"
#include "solver/algebra/cubic.h"
#include "solver/algebra/spectrum.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

class DenseOperator final : public SymmetricOperator {
 public:
  explicit DenseOperator(DenseMatrix matrix) : matrix_(std::move(matrix)) {}
  Vector Apply(const Vector& v) const override { return matrix_ * v; }

 private:
  DenseMatrix matrix_;
};

const Interrupt kNever;

DenseMatrix Indefinite(Index size, uint64_t seed) {
  const DenseMatrix a = RandomMatrix(size, size, seed);
  return a + a.transpose();
}

// The conditions of the paper's Proposition 1, which only a global minimizer meets.
void ExpectGlobalMinimizer(const DenseMatrix& h, const Vector& g, double sigma,
                           const CubicStep& found) {
  const Vector& d = found.step;
  const double shift = sigma * d.norm() / 2;
  EXPECT_LT((h * d + shift * d + g).norm(), 1e-11 * (1 + shift * d.norm()));
  EXPECT_GE(Eigenvalues(h)[0] + shift, -1e-11);
  const double value = g.dot(d) + d.dot(h * d) / 2 + sigma * std::pow(d.norm(), 3) / 6;
  EXPECT_NEAR(found.PredictedDecrease(1), -value, 1e-11 * (1 + std::abs(value)));
}

TEST(Cubic, IsSolvedGlobally) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    const Index size = 1 + static_cast<Index>(seed % 9);
    const DenseMatrix h = Indefinite(size, seed);
    const Vector g = RandomVector(size, seed) * std::pow(10.0, -static_cast<double>(seed % 7));
    const double sigma = std::pow(10.0, static_cast<double>(seed % 5) - 2);
    ExpectGlobalMinimizer(h, g, sigma, MinimizeCubic(h, g, sigma));
  }
}

// With H = diag(-2, 1), g = (0, 3) and sigma = 1, the shift is 2, |d| = 4 and d = (+-sqrt(15), -1).
TEST(Cubic, SolvesTheHardCase) {
  const DenseMatrix h = Eigen::Vector2d(-2, 1).asDiagonal();
  const Vector d = MinimizeCubic(h, Eigen::Vector2d(0, 3), 1).step;
  EXPECT_NEAR(std::abs(d[0]), std::sqrt(15), 1e-13);
  EXPECT_NEAR(d[1], -1, 1e-13);
}

TEST(Cubic, SolvesRotatedAndNearlyHardCases) {
  const DenseMatrix h = Indefinite(7, 3);
  const DenseMatrix basis = Decompose(h).vectors;
  for (const double leak : {0.0, 1e-300, 1e-17, 1e-9}) {
    const Vector g = 0.1 * basis.col(4) + leak * basis.col(0);
    ExpectGlobalMinimizer(h, g, 2, MinimizeCubic(h, g, 2));
  }
  ExpectGlobalMinimizer(h, Vector::Zero(7), 2, MinimizeCubic(h, Vector::Zero(7), 2));
}

TEST(Cubic, StaysPutAtAMinimum) {
  EXPECT_TRUE(MinimizeCubic(DenseMatrix::Identity(3, 3), Vector::Zero(3), 1).step.isZero(0));
  EXPECT_TRUE(MinimizeCubic(DenseMatrix::Zero(3, 3), Vector::Zero(3), 1).step.isZero(0));
}

TEST(Cubic, LanczosFindsTheSameStep) {
  const DenseMatrix h = Indefinite(40, 4);
  const Vector g = RandomVector(40, 4);
  ExpectGlobalMinimizer(h, g, 3, MinimizeCubic(DenseOperator(h), g, 3, {1e-13, 100, &kNever}));
}

TEST(ConjugateGradient, SolvesOrReportsNegativeCurvature) {
  const DenseMatrix a = RandomMatrix(60, 20, 5);
  const DenseMatrix h = a.transpose() * a;
  const Vector g = RandomVector(20, 5);
  const NewtonDirection found = ConjugateGradient(DenseOperator(h), g, {1e-12, 100, &kNever});
  EXPECT_FALSE(found.indefinite);
  EXPECT_LT((h * found.step + g).norm(), 1e-11);
  EXPECT_TRUE(ConjugateGradient(DenseOperator(Indefinite(20, 6)), g, {0, 100, &kNever}).indefinite);
}

TEST(Spectrum, EstimatesApproachTheEndsFromWithin) {
  const DenseMatrix h = Indefinite(50, 7);
  const Vector exact = Eigenvalues(h);
  EXPECT_GT(EstimateLowest(DenseOperator(h), 50, 5).value, exact[0]);
  EXPECT_NEAR(EstimateLowest(DenseOperator(h), 50, 50).value, exact[0], 1e-10);
  EXPECT_NEAR(EstimateHighest(DenseOperator(h), 50, 50), exact[49], 1e-10);
}

}  // namespace
}  // namespace scnpg::test
