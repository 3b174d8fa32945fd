#include <algorithm>
#include <cmath>
#include <memory>

#include "solver/base/require.h"
#include "solver/penalty/penalty.h"

namespace scnpg {
namespace {

class L1MinusL2 final : public NormPenalty {
 public:
  explicit L1MinusL2(double mu) : mu_(mu) {}

  PenaltyTraits traits() const override {
    return {.name = "l1-minus-l2", .separable = false, .has_hessian_bound = true};
  }

  Surrogate Linearize(const PenaltyTerms& terms, const Vector& x) const override {
    const Vector z = Penalized(terms, x);
    const double norm = z.norm();
    // From 0, the penalty rises most slowly along a single axis.
    if (norm == 0) return {&AbsoluteValue(), terms.lambda * (1 - mu_), {}};
    return {&AbsoluteValue(), terms.lambda, (-terms.lambda * mu_) * (z / norm)};
  }

  PenaltyHessian Hessian(const PenaltyTerms& terms, const Vector& x,
                         const Subspace& subspace) const override {
    const Vector z = Penalized(terms, x);
    const double norm = z.norm();
    if (norm == 0) return {Vector::Zero(std::ssize(subspace))};
    const double weight = terms.lambda * mu_ / norm;
    return PenaltyHessian::LowRank(-weight * Gather(terms.factors, subspace),
                                   Gather(z, subspace) / norm, DenseMatrix::Constant(1, 1, weight));
  }

  double HessianBound(const PenaltyTerms& terms, const Vector& x) const override {
    const double squared_norm = Penalized(terms, x).squaredNorm();
    return squared_norm > 0 ? 6 * terms.lambda * mu_ / squared_norm : 0;
  }

 protected:
  // The norms cancel where one entry dwarfs the others, but the difference of their squares is a
  // sum of products that does not.
  double UnitValue(const Vector& z) const override {
    double l1_norm = 0;
    double products = 0;
    for (const double entry : z) {
      products += l1_norm * std::abs(entry);
      l1_norm += std::abs(entry);
    }
    const double l2_norm = z.norm();
    return l1_norm > 0 ? 2 * products / (l1_norm + l2_norm) + (1 - mu_) * l2_norm : 0;
  }

  // Lou and Yan's closed form.
  void UnitProx(double weight, Vector& z) const override {
    Index top = 0;
    const double largest = z.cwiseAbs().maxCoeff(&top);
    if (largest > weight) {
      z -= z.cwiseMax(-weight).cwiseMin(weight);
      z *= 1 + mu_ * weight / z.norm();
      return;
    }
    const double kept = largest - (1 - mu_) * weight;
    const double sign = z[top];
    z.setZero();
    if (kept > 0) z[top] = std::copysign(kept, sign);
  }

 private:
  double mu_;
};

}  // namespace

absl::StatusOr<PenaltyPtr> L1MinusL2Penalty(double mu) {
  if (absl::Status status = Require("mu", mu, kClosedUnit); !status.ok()) return status;
  if (mu == 0) return L1Penalty();
  return PenaltyPtr(std::make_shared<L1MinusL2>(mu));
}

}  // namespace scnpg
