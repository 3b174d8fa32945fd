#include "solver/penalty/penalty.h"

#include <cmath>
#include <memory>
#include <utility>

#include "solver/base/scan.h"

namespace scnpg {
namespace {

class Separable final : public Penalty {
 public:
  explicit Separable(std::shared_ptr<const Shape> shape) : shape_(std::move(shape)) {}

  PenaltyTraits traits() const override { return shape_->traits(); }

  double Value(const PenaltyTerms& terms, const Vector& x) const override {
    double sum = 0;
    for (const Index j : Nonzeros(x)) {
      if (terms.factors[j] != 0) {
        sum += terms.factors[j] * shape_->Value(std::abs(x[j]), terms.lambda);
      }
    }
    return sum;
  }

  void Prox(const PenaltyTerms& terms, double step, Vector& x) const override {
    for (Index j = 0; j < x.size(); ++j) {
      x[j] = ProxCoordinate(*shape_, terms.lambda, terms, j, step, x[j]);
    }
  }

  Surrogate Linearize(const PenaltyTerms& terms, const Vector& /*x*/) const override {
    return {shape_.get(), terms.lambda, {}};
  }

  PenaltyHessian Hessian(const PenaltyTerms& terms, const Vector& x,
                         const Subspace& subspace) const override {
    Vector diagonal = Gather(terms.factors, subspace);
    for (Index k = 0; k < diagonal.size(); ++k) {
      if (diagonal[k] == 0) continue;
      diagonal[k] *= shape_->Curvature(std::abs(x[subspace[k]]), terms.lambda);
    }
    return {std::move(diagonal), {}, {}};
  }

  // The shapes that promise a bound are quadratic on a support.
  double HessianBound(const PenaltyTerms& /*terms*/, const Vector& /*x*/) const override {
    return 0;
  }

  double Threshold(double pull, double curvature) const override {
    return shape_->Threshold(pull, curvature);
  }

  double LassoRatio(double ratio) const override { return shape_->LassoRatio(ratio); }

 private:
  std::shared_ptr<const Shape> shape_;
};

}  // namespace

PenaltyPtr SeparablePenalty(std::shared_ptr<const Shape> shape) {
  return std::make_shared<Separable>(std::move(shape));
}

Vector PenaltyHessian::Apply(const Vector& v) const {
  Vector image = diagonal.cwiseProduct(v);
  if (factors.size() > 0) image += factors * (core * (factors.transpose() * v));
  return image;
}

void PenaltyHessian::AddTo(DenseMatrix& matrix) const {
  matrix.diagonal() += diagonal;
  for (Index k = 0; k < factors.cols(); ++k) {
    const Vector left = factors * core.col(k);
    matrix.noalias() += left * factors.col(k).transpose();
  }
}

double NormPenalty::Value(const PenaltyTerms& terms, const Vector& x) const {
  const auto z = terms.factors.cwiseProduct(x);
  return terms.lambda * UnitValue(z.lpNorm<1>(), z.norm());
}

void NormPenalty::Prox(const PenaltyTerms& terms, double step, Vector& x) const {
  // Norms do not see signs, so a coordinate that pulls against a bound of 0 is as one that is 0.
  x = x.cwiseMax(terms.lower).cwiseMin(terms.upper);
  Vector z = Penalized(terms, x);
  if (step * terms.lambda == 0 || z.isZero(0)) return;
  UnitProx(step * terms.lambda, z);
  x = (terms.factors.array() == 0).select(x, z);
}

}  // namespace scnpg
