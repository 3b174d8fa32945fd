#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "scnpg/solver/custom.h"
#include "solver/custom/user_function.h"
#include "solver/penalty/penalty.h"

namespace scnpg {
namespace {

// The proximal step that measures a violation moves x by this share of its size. A longer one could
// jump to another kink, and a shorter one would lose more than four digits.
constexpr double kProbeShare = 1e-4;

class UserPenalty final : public Penalty {
 public:
  explicit UserPenalty(const PenaltyFunctions& functions)
      : r_(functions, "the penalty"), prox_(functions.prox), has_kink_(functions.has_kink) {}

  PenaltyTraits traits() const override {
    return {.name = "custom",
            .convex = r_.convex(),
            .separable = false,
            .zero_always_stationary = !r_.convex(),
            .custom = true};
  }

  double Value(const PenaltyTerms& terms, const Vector& x) const override {
    return terms.lambda == 0 ? 0 : terms.lambda * r_.Value(Features(terms, x));
  }

  void Prox(const PenaltyTerms& terms, double step, Vector& x) const override {
    Vector z = Features(terms, x);
    if (step * terms.lambda == 0 || !z.allFinite()) return;
    r_.Call("prox", [&] { prox_(step * terms.lambda, AsMutableSpan(z)); }, z);
    x.head(z.size()) = z;
  }

  // At a kink, only the proximal map gives the subdifferential: a short proximal-gradient step
  // moves x by its length times the violation. Where the derivatives agree with that estimate they
  // are used instead, since they have more digits.
  Violation Violations(const PenaltyTerms& terms, const Vector& x,
                       const Vector& gradient) const override {
    const double largest = x.lpNorm<Eigen::Infinity>();
    const double slope = std::max(gradient.lpNorm<Eigen::Infinity>(), terms.lambda);
    Violation violation{AllCoordinates(x.size()), gradient};
    if (terms.lambda == 0) return violation;
    const double step = kProbeShare * (largest > 0 ? largest : 1e-30) / slope;
    Vector moved = x - step * gradient;
    Prox(terms, step, moved);
    const Vector mapped = (x - moved) / step;
    const Vector rounding = 16 * kEpsilon * (x.cwiseAbs() / step + gradient.cwiseAbs());
    violation.values = (mapped.array().abs() > rounding.array()).select(mapped, 0);

    const Subspace smooth = SmoothCoordinates(terms, x);
    const Vector derived = Gather(gradient, smooth) + Gradient(terms, x, smooth);
    for (Index k = 0; k < derived.size(); ++k) {
      const Index j = smooth[k];
      if (std::abs(derived[k] - mapped[j]) <= rounding[j]) violation.values[j] = derived[k];
    }
    return violation;
  }

  Subspace SmoothCoordinates(const PenaltyTerms& terms, const Vector& x) const override {
    const Vector z = Features(terms, x);
    return Where(x.size(), [&](Index j) {
      if (j >= z.size()) return true;
      bool kink = z[j] == 0;
      if (has_kink_) r_.Call("has_kink", [&] { kink = has_kink_(AsSpan(z), j); });
      return !kink;
    });
  }

  Vector Gradient(const PenaltyTerms& terms, const Vector& x,
                  const Subspace& subspace) const override {
    const Vector z = Features(terms, x);
    Vector gradient = Vector::Zero(x.size());
    if (Touches(terms, z, subspace)) gradient.head(z.size()) = terms.lambda * r_.Gradient(z);
    return Gather(gradient, subspace);
  }

  PenaltyHessian Hessian(const PenaltyTerms& terms, const Vector& x,
                         const Subspace& subspace) const override {
    PenaltyHessian hessian{Vector::Zero(std::ssize(subspace))};
    const Vector z = Features(terms, x);
    if (!Touches(terms, z, subspace)) return hessian;
    hessian.coupling = [this, z, subspace, size = x.size(), lambda = terms.lambda,
                        gradient = r_.Gradient(z)](const Vector& v) {
      Vector full = Embed(v, subspace, size);
      const Vector direction = full.head(z.size());
      // A difference must not reach across 0.
      const double longest =
          (z.array() != 0).select((z.array() / direction.array()).abs() / 2, kInfinity).minCoeff();
      full.setZero();
      full.head(z.size()) = lambda * r_.HessianProduct(z, gradient, direction, longest);
      return Gather(full, subspace);
    };
    return hessian;
  }

 private:
  // Only an intercept has the factor 0, and it comes last.
  static Vector Features(const PenaltyTerms& terms, const Vector& x) {
    return x.head(x.size() - (x.size() > 0 && terms.factors[x.size() - 1] == 0 ? 1 : 0));
  }

  static bool Touches(const PenaltyTerms& terms, const Vector& z, const Subspace& subspace) {
    return terms.lambda > 0 && !subspace.empty() && subspace[0] < z.size();
  }

  UserFunction r_;
  decltype(PenaltyFunctions::prox) prox_;
  decltype(PenaltyFunctions::has_kink) has_kink_;
};

}  // namespace

absl::StatusOr<PenaltyPtr> CustomPenalty(const PenaltyFunctions& functions) {
  absl::Status status = UserFunction(functions, "the penalty").CheckComplete();
  if (!functions.prox)
    status.Update(absl::InvalidArgumentError("the penalty needs the function `prox`"));
  if (!status.ok()) return status;
  return PenaltyPtr(std::make_shared<UserPenalty>(functions));
}

}  // namespace scnpg
