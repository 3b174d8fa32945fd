#include "solver/penalty/penalty_hessian.h"

#include <utility>

namespace scnpg {

Vector RadialDirections::Project(const Vector& v) const {
  Vector sums(count());
  for (Index block = 0, k = 0; block < count(); ++block) {
    double sum = 0;
    for (; k < ends[block]; ++k) sum += units[k] * v[places[k]];
    sums[block] = sum;
  }
  return sums;
}

void RadialDirections::AddSpread(const Vector& v, Vector& out) const {
  for (Index block = 0, k = 0; block < count(); ++block) {
    const double multiple = v[block];
    for (; k < ends[block]; ++k) out[places[k]] += multiple * units[k];
  }
}

PenaltyHessian PenaltyHessian::LowRank(Vector diagonal, DenseMatrix factors, DenseMatrix core) {
  return {std::move(diagonal),
          [factors = std::move(factors), core = std::move(core)](const Vector& v) -> Vector {
            return factors * (core * (factors.transpose() * v));
          }};
}

Vector PenaltyHessian::Apply(const Vector& v) const {
  Vector image = diagonal.cwiseProduct(v);
  if (coupling) image += coupling(v);
  return image;
}

void PenaltyHessian::AddTo(DenseMatrix& matrix) const {
  matrix.diagonal() += diagonal;
  for (Index k = 0; coupling && k < matrix.cols(); ++k) {
    matrix.col(k) += coupling(Vector::Unit(matrix.cols(), k));
  }
}

}  // namespace scnpg
