#include "solver/penalty/group.h"

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "solver/penalty/penalty.h"

namespace scnpg {
namespace {

// For a block z of norm t and a shape p, the gradient of p(t) is p'(t) e with e = z / t. The
// Hessian is p''(t) along e, and p'(t) / t across it.
class Grouped final : public Penalty {
 public:
  Grouped(PenaltyPtr separable, Blocks blocks)
      : separable_(std::move(separable)),
        shape_(dynamic_cast<const CoordinatePenalty&>(*separable_).Linearize({}, {}).shape),
        blocks_(std::move(blocks)) {}

  PenaltyTraits traits() const override {
    PenaltyTraits traits = shape_->traits();
    traits.separable = false;
    traits.grouped = true;
    return traits;
  }

  double Value(const PenaltyTerms& terms, const Vector& x) const override {
    double sum = 0;
    for (const Subspace& block : blocks_) {
      sum += terms.factors[block[0]] * shape_->Value(Norm(x, block), terms.lambda);
    }
    return sum;
  }

  void Prox(const PenaltyTerms& terms, double step, Vector& x) const override {
    for (const Subspace& block : blocks_) {
      const double t = Norm(x, block);
      if (t == 0) continue;
      const double shrunk = ProxCoordinate(*shape_, terms.lambda, terms, block[0], step, t);
      for (const Index j : block) x[j] *= shrunk / t;
    }
  }

  Violation Violations(const PenaltyTerms& terms, const Vector& x,
                       const Vector& gradient) const override {
    const Subspace all = AllCoordinates(x.size());
    Vector values = gradient + Gradient(terms, x, all);
    const double kink = Surrogate{shape_, terms.lambda, {}}.SlopeAtZero();
    for (const Subspace& block : blocks_) {
      const double pull = Norm(gradient, block);
      if (pull == 0 || Norm(x, block) > 0) continue;
      const double excess = std::max(1 - terms.factors[block[0]] * kink / pull, 0.0);
      for (const Index j : block) values[j] *= excess;
    }
    return {all, std::move(values)};
  }

  Subspace SmoothCoordinates(const PenaltyTerms& /*terms*/, const Vector& x) const override {
    const Vector norms = BlockNorms(x);
    return Where(x.size(), [&](Index j) { return norms[j] > 0; });
  }

  Vector BlockNorms(const Vector& x) const override {
    Vector norms = x.cwiseAbs();
    for (const Subspace& block : blocks_) {
      const double t = Norm(x, block);
      for (const Index j : block) norms[j] = t;
    }
    return norms;
  }

  Vector Gradient(const PenaltyTerms& terms, const Vector& x,
                  const Subspace& subspace) const override {
    return CurvaturesAcross(terms, x, subspace).cwiseProduct(Gather(x, subspace));
  }

  PenaltyHessian Hessian(const PenaltyTerms& terms, const Vector& x,
                         const Subspace& subspace) const override {
    // The places of a block in the subspace, e there, and how much more it curves along e.
    struct Radial {
      Subspace places;
      Vector unit;
      double extra;
    };
    const Vector across = CurvaturesAcross(terms, x, subspace);
    const Vector values = Gather(x, subspace);
    std::vector<Radial> radials;
    for (const Subspace& block : blocks_) {
      const Subspace places = PlacesIn(subspace, block);
      const double t = Norm(x, block);
      if (places.empty() || t == 0) continue;
      const double along = terms.factors[block[0]] * shape_->Curvature(t, terms.lambda);
      radials.push_back({places, Gather(values, places) / t, along - across[places[0]]});
    }
    return {across, [radials = std::move(radials)](const Vector& v) {
              Vector image = Vector::Zero(v.size());
              for (const auto& [places, unit, extra] : radials) {
                Scatter(extra * unit.dot(Gather(v, places)) * unit, places, image);
              }
              return image;
            }};
  }

  // The shapes that promise a bound are s t plus a multiple of t^2, and the Hessian of a norm
  // changes by at most 3 / t^2 for each unit of a step.
  double HessianBound(const PenaltyTerms& terms, const Vector& x) const override {
    double bound = 0;
    for (const Subspace& block : blocks_) {
      const double t = Norm(x, block);
      if (t == 0) continue;
      const double s = shape_->Slope(t, terms.lambda) - t * shape_->Curvature(t, terms.lambda);
      bound = std::max(bound, 3 * terms.factors[block[0]] * s / (t * t));
    }
    return bound;
  }

  double Threshold(double pull, double curvature) const override {
    return shape_->Threshold(pull, curvature);
  }
  double LassoRatio(double ratio) const override { return shape_->LassoRatio(ratio); }

 private:
  static double Norm(const Vector& x, const Subspace& block) { return SafeNorm(Gather(x, block)); }

  static Subspace PlacesIn(const Subspace& subspace, const Subspace& block) {
    Subspace places;
    for (const Index j : block) {
      const auto place = std::ranges::lower_bound(subspace, j);
      if (place != subspace.end() && *place == j) places.push_back(place - subspace.begin());
    }
    return places;
  }

  // Each coordinate's factor times p'(t) / t, or 0 where its block is 0.
  Vector CurvaturesAcross(const PenaltyTerms& terms, const Vector& x,
                          const Subspace& subspace) const {
    Vector curvatures = Gather(BlockNorms(x), subspace);
    for (Index k = 0; k < curvatures.size(); ++k) {
      const double t = curvatures[k];
      if (t > 0) curvatures[k] = terms.factors[subspace[k]] * shape_->Slope(t, terms.lambda) / t;
    }
    return curvatures;
  }

  // It owns the shape.
  PenaltyPtr separable_;
  const Shape* shape_;
  Blocks blocks_;
};

}  // namespace

PenaltyPtr GroupPenalty(PenaltyPtr separable, Blocks blocks) {
  return std::make_shared<Grouped>(std::move(separable), std::move(blocks));
}

}  // namespace scnpg
