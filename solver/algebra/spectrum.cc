#include "solver/algebra/spectrum.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/base/random.h"

namespace scnpg {
namespace {

class Negated final : public SymmetricOperator {
 public:
  explicit Negated(const SymmetricOperator& matrix) : matrix_(&matrix) {}
  Vector Apply(const Vector& v) const override { return -matrix_->Apply(v); }

 private:
  const SymmetricOperator* matrix_;
};

}  // namespace

Spectrum Decompose(const DenseMatrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<DenseMatrix> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Vector Eigenvalues(const DenseMatrix& symmetric) {
  return Eigen::SelfAdjointEigenSolver<DenseMatrix>(symmetric, Eigen::EigenvaluesOnly)
      .eigenvalues();
}

Eigenpair EstimateLowest(const SymmetricOperator& matrix, Index size, int steps) {
  const Index capacity = std::min<Index>(steps, size);
  DenseMatrix basis(size, capacity);
  DenseMatrix images(size, capacity);
  DenseMatrix projected(capacity, capacity);
  Random random(0, Random::Use::kProbe);
  Vector residual(size);
  for (double& entry : residual) entry = random.Uniform() - 0.5;

  Eigenpair lowest{kInfinity, residual.normalized()};
  for (Index k = 0; k < capacity; ++k) {
    Vector next = matrix.Precondition(residual).stableNormalized();
    for (int pass = 0; pass < 2; ++pass) {
      next -= basis.leftCols(k) * (basis.leftCols(k).transpose() * next);
    }
    if (!(next.norm() > 1e-12)) break;
    basis.col(k) = next.normalized();
    images.col(k) = matrix.Apply(basis.col(k));
    projected.col(k).head(k + 1) = basis.leftCols(k + 1).transpose() * images.col(k);
    projected.row(k).head(k) = projected.col(k).head(k).transpose();

    const Spectrum spectrum = Decompose(projected.topLeftCorner(k + 1, k + 1));
    lowest = {spectrum.values[0], basis.leftCols(k + 1) * spectrum.vectors.col(0)};
    residual = images.leftCols(k + 1) * spectrum.vectors.col(0) - lowest.value * lowest.vector;
    if (residual.norm() <= 1e-8 * std::abs(lowest.value)) break;
  }
  return lowest;
}

// The Lanczos process. Its vectors lose their orthogonality, which only makes values repeat.
Vector RitzValues(const SymmetricOperator& matrix, Index size, int steps) {
  Random random(0, Random::Use::kProbe);
  Vector current(size);
  for (double& entry : current) entry = random.Uniform() - 0.5;
  current.normalize();
  Vector previous = Vector::Zero(size);
  DenseMatrix tridiagonal = DenseMatrix::Zero(steps + 1, steps + 1);
  Index k = 0;
  while (k < steps) {
    Vector next = matrix.Apply(current);
    const double whole = next.norm();
    if (k > 0) next -= tridiagonal(k, k - 1) * previous;
    tridiagonal(k, k) = current.dot(next);
    next -= tridiagonal(k, k) * current;
    tridiagonal(k + 1, k) = tridiagonal(k, k + 1) = next.norm();
    ++k;
    if (!(next.norm() > 1e-8 * whole)) break;
    previous = std::exchange(current, next.normalized());
  }
  return Eigenvalues(tridiagonal.topLeftCorner(k, k));
}

double EstimateHighest(const SymmetricOperator& matrix, Index size, int steps) {
  return -EstimateLowest(Negated(matrix), size, steps).value;
}

}  // namespace scnpg
