#include "solver/algebra/cubic.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "solver/algebra/spectrum.h"

namespace scnpg {
namespace {

// The minimizer for a diagonal H with ascending entries.
Vector MinimizeDiagonal(const Vector& eigenvalues, const Vector& gradient, double sigma) {
  // The shift is floor + t. Solving for t keeps its digits when it is far below the floor.
  const double floor = std::max(0.0, -eigenvalues[0]);
  const Eigen::ArrayXd gaps = eigenvalues.array() + floor;
  const auto radius = [&](double t) { return 2 * (floor + t) / sigma; };
  const auto too_long = [&](double t) {
    return (gradient.array() / (gaps + t)).matrix().norm() > radius(t);
  };

  double high = std::max(std::sqrt(sigma * gradient.norm() / 2), 1e-200);
  double low = 1e-60 * high;
  const bool hard_case = !too_long(low);
  for (int halving = 0; halving < 64 && !hard_case; ++halving) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (too_long(middle) ? low : high) = middle;
  }

  Vector step = -gradient.array() / (gaps + low);
  if (hard_case && floor > 0) {
    const double rest = step.tail(step.size() - 1).squaredNorm();
    step[0] = std::copysign(std::sqrt(std::max(0.0, std::pow(radius(0), 2) - rest)), step[0]);
  }
  return step;
}

DenseMatrix Tridiagonal(const std::vector<double>& diagonal, const std::vector<double>& beside) {
  const Index size = std::ssize(diagonal);
  DenseMatrix matrix = DenseMatrix::Zero(size, size);
  for (Index k = 0; k < size; ++k) {
    matrix(k, k) = diagonal[k];
    if (k > 0) matrix(k, k - 1) = matrix(k - 1, k) = beside[k];
  }
  return matrix;
}

}  // namespace

CubicStep MinimizeCubic(const DenseMatrix& hessian, const Vector& gradient, double sigma) {
  const Spectrum spectrum = Decompose(hessian);
  const Vector rotated = spectrum.vectors.transpose() * gradient;
  const Vector step = MinimizeDiagonal(spectrum.values, rotated, sigma);
  return {spectrum.vectors * step, rotated.dot(step), spectrum.values.dot(step.cwiseAbs2()) / 2,
          sigma * std::pow(step.norm(), 3) / 6};
}

CubicStep MinimizeCubic(const SymmetricOperator& hessian, const Vector& gradient, double sigma,
                        const KrylovLimits& limits) {
  // The basis is orthonormal under M, `duals` is M times it, and H is tridiagonal in it.
  std::vector<Vector> basis;
  std::vector<Vector> duals;
  std::vector<double> diagonal;
  std::vector<double> norms;
  CubicStep small;
  Vector residual = gradient;
  const auto solve = [&] {
    const Index size = std::ssize(basis);
    small = MinimizeCubic(Tridiagonal(diagonal, norms), norms[0] * Vector::Unit(size, 0), sigma);
  };

  // The basis keeps to about 160 MB, or to a dozen vectors if they are longer, and to a size whose
  // tridiagonal problem takes milliseconds.
  const Index affordable = std::clamp<Index>(10'000'000 / (gradient.size() + 1), 12, 300);
  const Index max_steps = std::min({Index{limits.max_steps}, gradient.size(), affordable});
  // Each solve costs the cube of the basis's size, so they are spaced ever wider.
  for (Index size = 1, next_solve = 1; size <= max_steps; ++size) {
    const Vector preconditioned = hessian.Precondition(residual);
    const double norm = std::sqrt(residual.dot(preconditioned));
    if (!(norm > 0) || limits.interrupt->requested()) break;
    norms.push_back(norm);
    basis.emplace_back(preconditioned / norm);
    duals.emplace_back(residual / norm);

    residual = hessian.Apply(basis.back());
    diagonal.push_back(basis.back().dot(residual));
    const double before = residual.norm();
    for (Index k = size - 1; k >= 0; --k) residual -= basis[k].dot(residual) * duals[k];
    if (residual.norm() <= 1e-12 * before) break;

    if (size < next_solve) continue;
    next_solve = size + 1 + size / 4;
    solve();
    if (std::abs(small.step[size - 1]) * limits.Norm(residual) <= limits.tolerance) break;
  }
  if (small.step.size() < std::ssize(basis)) solve();

  Vector step = Vector::Zero(gradient.size());
  for (Index k = 0; k < small.step.size(); ++k) step += small.step[k] * basis[k];
  small.step = std::move(step);
  return small;
}

}  // namespace scnpg
