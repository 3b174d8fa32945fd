#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "solver/penalty/penalty.h"

namespace scnpg {
namespace {

// The proximal point of t |x|_1 / |x|_2 at q is a multiple of the soft threshold of q at some tau.
// Its norm r is the length of q's projection on it, and tau r = t. A piece holds the tau at which
// just the k largest magnitudes survive.
struct Piece {
  double k = 0;
  double mean = 0;
  // The sum of the squared deviations from the mean.
  double scatter = 0;

  void Add(double magnitude) {
    const double deviation = magnitude - mean;
    mean += deviation / ++k;
    scatter += deviation * (magnitude - mean);
  }

  // The soft threshold's norms, and r.
  double L1(double tau) const { return k * (mean - tau); }
  double L2(double tau) const { return std::sqrt(scatter + L1(tau) * (mean - tau)); }
  double Radius(double tau) const { return (scatter + mean * L1(tau)) / L2(tau); }

  // The tau in [low, high] at which tau r rises through t. That function is concave and may fall
  // through t again, so its signs at the ends say nothing, but Newton's method from the left cannot
  // overshoot.
  std::optional<double> Crossing(double t, double low, double high) const {
    double tau = low;
    for (int step = 0; step < 100; ++step) {
      const double radius = Radius(tau);
      const double shortfall = t - tau * radius;
      if (shortfall < -1e-13 * t) return std::nullopt;
      const double slope = radius - k * scatter * tau * tau / std::pow(L2(tau), 3);
      if (shortfall <= 2 * kEpsilon * t) break;
      if (!(slope > 0)) return std::nullopt;
      tau += shortfall / slope;
      if (!(tau < high)) return std::nullopt;
    }
    return tau;
  }
};

class L1OverL2 final : public NormPenalty {
 public:
  PenaltyTraits traits() const override {
    return {.name = "l1-over-l2",
            .separable = false,
            .starts_from_lasso = true,
            .has_hessian_bound = true};
  }

  Surrogate Linearize(const PenaltyTerms& terms, const Vector& x) const override {
    const Vector z = Penalized(terms, x);
    const double norm = z.norm();
    // The ratio is 1 at 0 and all along each axis.
    if (norm == 0) return {&AbsoluteValue(), 0, {}};
    const double slope = terms.lambda / norm;
    return {&AbsoluteValue(), slope, (-slope * z.lpNorm<1>() / norm) * (z / norm)};
  }

  PenaltyHessian Hessian(const PenaltyTerms& terms, const Vector& x,
                         const Subspace& subspace) const override {
    const Vector z = Penalized(terms, x);
    const double norm = z.norm();
    if (norm == 0) return {Vector::Zero(std::ssize(subspace))};
    const double ratio = z.lpNorm<1>() / norm;
    const double weight = terms.lambda / norm / norm;
    DenseMatrix factors(subspace.size(), 2);
    factors.col(0) = Gather(z, subspace) / norm;
    factors.col(1) = factors.col(0).cwiseSign();
    DenseMatrix core(2, 2);
    core << 3 * ratio * weight, -weight, -weight, 0;
    return PenaltyHessian::LowRank(-weight * ratio * Gather(terms.factors, subspace), factors,
                                   core);
  }

  double HessianBound(const PenaltyTerms& terms, const Vector& x) const override {
    const Vector z = Penalized(terms, x);
    const auto support = static_cast<double>((z.array() != 0).count());
    return support > 0 ? 36 * terms.lambda * std::sqrt(support) / std::pow(z.norm(), 3) : 0;
  }

  // The ratio has no units, so lambda is measured by what one coordinate can gain.
  double Threshold(double slope, double curvature) const override {
    return slope / curvature * slope / 2;
  }
  double LassoRatio(double ratio) const override { return ratio / 2; }

 protected:
  double UnitValue(const Vector& z) const override {
    const double norm = z.norm();
    return norm > 0 ? z.lpNorm<1>() / norm : 1;
  }

  void UnitProx(double weight, Vector& z) const override {
    // As r <= |q|, no tau is below this.
    const double least_tau = weight / z.norm() * (1 - 1e-14);
    std::vector<double> sorted;
    for (const double entry : z) {
      if (std::abs(entry) > least_tau) sorted.push_back(std::abs(entry));
    }
    std::ranges::sort(sorted, std::greater());
    sorted.push_back(least_tau);

    Index top = 0;
    const double largest = z.cwiseAbs().maxCoeff(&top);
    const bool alone_is_minimum = sorted.size() < 3 || sorted[1] * largest <= weight;
    double best_score = alone_is_minimum ? weight - largest * largest / 2 : kInfinity;
    std::optional<double> best_tau;
    double best_stretch = 1;
    Piece piece;
    for (size_t k = 0; k + 1 < sorted.size(); ++k) {
      piece.Add(sorted[k]);
      if (k == 0 || sorted[k + 1] == sorted[k]) continue;
      const std::optional<double> tau = piece.Crossing(weight, sorted[k + 1], sorted[k]);
      if (!tau) continue;
      const double norm = piece.L2(*tau);
      const double score = weight * piece.L1(*tau) / norm - std::pow(piece.Radius(*tau), 2) / 2;
      if (score < best_score) {
        best_score = score;
        best_tau = tau;
        best_stretch = 1 + piece.L1(*tau) / norm * (*tau / norm);
      }
    }

    if (best_tau) {
      z = best_stretch * (z - z.cwiseMax(-*best_tau).cwiseMin(*best_tau));
    } else {
      const double kept = z[top];
      z.setZero();
      z[top] = kept;
    }
  }
};

}  // namespace

PenaltyPtr L1OverL2Penalty() { return std::make_shared<L1OverL2>(); }

}  // namespace scnpg
