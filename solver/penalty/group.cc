// For a block z of norm t, the gradient of p(t) is p'(t) e with e = z / t. The Hessian is p''(t)
// along e, and p'(t) / t across it.

#include "solver/penalty/group.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "solver/base/require.h"
#include "solver/base/scan.h"

namespace scnpg {
namespace {

constexpr double kRoundingCover = 32 * kEpsilon;

double Norm(const Vector& x, const Subspace& block) {
  double squares = 0;
  for (const Index j : block) squares += x[j] * x[j];
  if (squares > 1e-280 && squares < kInfinity) return std::sqrt(squares);
  return std::ranges::all_of(block, [&](Index j) { return x[j] == 0; })
             ? 0
             : SafeNorm(Gather(x, block));
}

double Shrunk(double value, double by) {
  return std::copysign(std::max(std::abs(value) - by, 0.0), value);
}

// Calls visit(block) once for each block that holds any of the coordinates.
template <typename Visit>
void ForEachBlockOf(const Blocks& blocks, const Subspace& coordinates, Visit visit) {
  std::vector<uint8_t> seen(blocks.members.size());
  for (const Index j : coordinates) {
    const Index block = blocks.of[j];
    if (block == Blocks::kNone || seen[block] != 0) continue;
    seen[block] = 1;
    visit(block);
  }
}

// The lambda l at which the norm of the slopes, soft-thresholded by a l, equals b l. The difference
// of the two sides is convex and decreasing, so Newton's method from 0 rises monotonically to its
// root.
double SparseGroupThreshold(const Eigen::ArrayXd& sizes, double a, double b) {
  if (b == 0 || !sizes.allFinite()) return sizes.maxCoeff() / a;
  double threshold = 0;
  for (int steps = 0; steps < 100; ++steps) {
    const Vector excess = (sizes - a * threshold).max(0);
    const double norm = SafeNorm(excess);
    const double next = threshold + (norm - b * threshold) / (a * excess.sum() / norm + b);
    if (!(next > threshold)) break;
    threshold = next;
  }
  return threshold;
}

}  // namespace

absl::StatusOr<PenaltyPtr> SparseGroupPenalty(double l1_ratio) {
  if (absl::Status status = Require("l1_ratio", l1_ratio, kClosedUnit); !status.ok()) return status;
  return PenaltyPtr(std::make_shared<GroupPenalty>(L1Penalty(), l1_ratio));
}

GroupPenalty::GroupPenalty(PenaltyPtr separable, double l1_share)
    : separable_(std::move(separable)),
      shape_(dynamic_cast<const CoordinatePenalty&>(*separable_).Linearize({}, {}).shape),
      l1_share_(l1_share) {}

PenaltyTraits GroupPenalty::traits() const {
  PenaltyTraits traits = shape_->traits();
  traits.grouped = true;
  if (sparse()) traits.name = "sparse-group";
  return traits;
}

double GroupPenalty::ShapeFactor(const PenaltyTerms& terms, Index block) const {
  return (1 - l1_share_) * terms.blocks->weights[block] *
         terms.factors[terms.blocks->members[block][0]];
}

double GroupPenalty::L1Factor(const PenaltyTerms& terms, Index block) const {
  return l1_share_ * terms.lambda * terms.factors[terms.blocks->members[block][0]];
}

void GroupPenalty::ProxBlock(const PenaltyTerms& terms, Index block, double step, Vector& z) const {
  if (terms.lambda == 0) return;
  if (sparse()) {
    for (double& entry : z) entry = Shrunk(entry, step * L1Factor(terms, block));
  }
  const double t = SafeNorm(z);
  const double weight = step * ShapeFactor(terms, block);
  if (t > 0 && weight > 0) z *= shape_->Prox(t, weight, kInfinity, terms.lambda) / t;
}

UnitSlope GroupPenalty::SlopeOfUnit(const PenaltyTerms& terms, Index block,
                                    const Vector& slopes) const {
  if (!sparse()) return {SafeNorm(slopes), ShapeFactor(terms, block)};
  return {SparseGroupThreshold(slopes.cwiseAbs(), l1_share_,
                               (1 - l1_share_) * terms.blocks->weights[block]),
          terms.factors[terms.blocks->members[block][0]]};
}

Subspace GroupPenalty::Steep(const PenaltyTerms& terms, const Vector& x, const Vector& slopes,
                             double threshold) const {
  const Blocks& blocks = *terms.blocks;
  Subspace steep;
  for (size_t block = 0; block < blocks.members.size(); ++block) {
    const Subspace& members = blocks.members[block];
    const double unit = 1 / (threshold * terms.factors[members[0]]);
    double squares = 0;
    double size = 0;
    for (const Index j : members) {
      const double excess = sparse() ? Shrunk(unit * slopes[j], l1_share_) : unit * slopes[j];
      squares += excess * excess;
      size += std::abs(x[j]);
    }
    const double limit = (1 - l1_share_) * blocks.weights[block];
    if (size > 0 || !(squares <= limit * limit))
      steep.insert(steep.end(), members.begin(), members.end());
  }
  // Blocks of neighbours are in order already.
  if (!std::ranges::is_sorted(steep)) std::ranges::sort(steep);
  Subspace all(steep.size() + blocks.outside.size());
  std::ranges::merge(steep, blocks.outside, all.begin());
  return all;
}

double GroupPenalty::Value(const PenaltyTerms& terms, const Vector& x) const {
  long double sum = 0;
  ForEachBlockOf(*terms.blocks, Nonzeros(x), [&](Index block) {
    const Subspace& members = terms.blocks->members[block];
    sum += ShapeFactor(terms, block) * shape_->Value(Norm(x, members), terms.lambda);
    if (sparse()) sum += L1Factor(terms, block) * Gather(x, members).lpNorm<1>();
  });
  return static_cast<double>(sum);
}

void GroupPenalty::Prox(const PenaltyTerms& terms, double step, Vector& x) const {
  for (Index block = 0; block < std::ssize(terms.blocks->members); ++block) {
    Vector z = Gather(x, terms.blocks->members[block]);
    ProxBlock(terms, block, step, z);
    Scatter(z, terms.blocks->members[block], x);
  }
}

Penalty::Violation GroupPenalty::Violations(const PenaltyTerms& terms, const Vector& x,
                                            const Vector& gradient) const {
  const Blocks& blocks = *terms.blocks;
  const double slope_at_zero = Linearize(terms, x).SlopeAtZero();
  Subspace steep = Steep(terms, x, gradient, slope_at_zero);
  Vector values = Gather(gradient, steep) + Gradient(terms, x, steep);
  // A zero block's violation is its slopes, soft-thresholded by the l1 term, times the share of
  // their norm that exceeds the group term's slope.
  std::vector<double> shares(blocks.members.size(), 1);
  ForEachBlockOf(blocks, steep, [&](Index block) {
    const Subspace& members = blocks.members[block];
    if (Norm(x, members) > 0) return;
    const double by = L1Factor(terms, block);
    const double norm = SafeNorm(
        Gather(gradient, members).unaryExpr([by](double slope) { return Shrunk(slope, by); }));
    shares[block] =
        norm > 0 ? std::max(1 - ShapeFactor(terms, block) * slope_at_zero / norm, 0.0) : 0;
  });
  for (Index k = 0; k < values.size(); ++k) {
    const Index block = blocks.of[steep[k]];
    if (block == Blocks::kNone || x[steep[k]] != 0) continue;
    values[k] = shares[block] * Shrunk(values[k], L1Factor(terms, block));
  }
  return {std::move(steep), std::move(values)};
}

Subspace GroupPenalty::SmoothCoordinates(const PenaltyTerms& terms, const Vector& x) const {
  return sparse() ? Nonzeros(x) : Nonzeros(BlockNorms(terms, x));
}

Vector GroupPenalty::BlockNorms(const PenaltyTerms& terms, const Vector& x) const {
  Vector norms = x.cwiseAbs();
  ForEachBlockOf(*terms.blocks, Nonzeros(x), [&](Index block) {
    const double t = Norm(x, terms.blocks->members[block]);
    for (const Index j : terms.blocks->members[block]) norms[j] = t;
  });
  return norms;
}

Vector GroupPenalty::Gradient(const PenaltyTerms& terms, const Vector& x,
                              const Subspace& subspace) const {
  const Blocks& blocks = *terms.blocks;
  std::vector<double> across(blocks.members.size());
  ForEachBlockOf(blocks, subspace, [&](Index block) {
    const double t = Norm(x, blocks.members[block]);
    if (t > 0) across[block] = ShapeFactor(terms, block) * shape_->Slope(t, terms.lambda) / t;
  });
  Vector gradient = Vector::Zero(std::ssize(subspace));
  for (Index k = 0; k < gradient.size(); ++k) {
    const Index j = subspace[k];
    if (blocks.of[j] == Blocks::kNone || x[j] == 0) continue;
    gradient[k] = across[blocks.of[j]] * x[j];
    if (sparse()) gradient[k] += std::copysign(L1Factor(terms, blocks.of[j]), x[j]);
  }
  return gradient;
}

PenaltyHessian GroupPenalty::Hessian(const PenaltyTerms& terms, const Vector& x,
                                     const Subspace& subspace) const {
  const Blocks& blocks = *terms.blocks;
  struct Curved {
    Index places = 0;
    double norm = 0;
    double across = 0;
    // Where its next coordinate goes among the radials, if it has one.
    Index next = -1;
  };
  std::vector<Curved> curved(blocks.members.size());
  for (const Index j : subspace) {
    if (blocks.of[j] != Blocks::kNone) ++curved[blocks.of[j]].places;
  }
  std::vector<double> alongs;
  std::vector<double> extras;
  Subspace ends;
  ForEachBlockOf(blocks, subspace, [&](Index block) {
    Curved& own = curved[block];
    own.norm = Norm(x, blocks.members[block]);
    if (own.norm == 0) return;
    const double along = ShapeFactor(terms, block) * shape_->Curvature(own.norm, terms.lambda);
    // A single coordinate has no direction across.
    own.across = own.places == 1
                     ? along
                     : ShapeFactor(terms, block) * shape_->Slope(own.norm, terms.lambda) / own.norm;
    if (own.across == along) return;
    own.next = ends.empty() ? 0 : ends.back();
    ends.push_back(own.next + own.places);
    // Along e the huge curvature of a tiny block cancels, and its rounding error must not turn
    // negative.
    alongs.push_back(along + kRoundingCover * own.across);
    extras.push_back(alongs.back() - own.across);
  });

  const Index size = std::ssize(subspace);
  PenaltyHessian hessian{Vector::Zero(size)};
  const Index entries = ends.empty() ? 0 : ends.back();
  hessian.radials = {Subspace(entries), Vector(entries), std::move(ends), AsVector(alongs)};
  for (Index k = 0; k < size; ++k) {
    if (blocks.of[subspace[k]] == Blocks::kNone) continue;
    Curved& own = curved[blocks.of[subspace[k]]];
    hessian.diagonal[k] = own.across;
    if (own.next < 0) continue;
    hessian.radials.places[own.next] = k;
    hessian.radials.units[own.next++] = x[subspace[k]] / own.norm;
  }
  if (alongs.empty()) return hessian;
  hessian.coupling = [radials = hessian.radials,
                      extra = Vector(AsVector(extras))](const Vector& v) {
    Vector image = Vector::Zero(v.size());
    radials.AddSpread(extra.cwiseProduct(radials.Project(v)), image);
    return image;
  };
  return hessian;
}

// The shapes that promise a bound are s t plus a multiple of t^2, and the Hessian of a norm changes
// by at most 3 / t^2 for each unit of a step.
double GroupPenalty::HessianBound(const PenaltyTerms& terms, const Vector& x) const {
  double bound = 0;
  ForEachBlockOf(*terms.blocks, Nonzeros(x), [&](Index block) {
    const double t = Norm(x, terms.blocks->members[block]);
    const double s = shape_->Slope(t, terms.lambda) - t * shape_->Curvature(t, terms.lambda);
    bound = std::max(bound, 3 * ShapeFactor(terms, block) * s / (t * t));
  });
  return bound;
}

}  // namespace scnpg
