// With s the roots of the weights, a column of W^(1/2) A is b - centre * s for a sparse b. Call E
// the eliminated columns without their centres, D = E'E + shifts their diagonal block, and R the
// others with theirs. The reduced system is the Schur complement
//
//     (R'(I - E D^-1 E')R + shifts) d = -(g_R - R'E D^-1 g_E).
//
// The intercept, whose column is s, absorbs the centres of E: the system's unknown is the
// intercept's step less centres'd_E.

#include "solver/method/auto/systems/sparse_system.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "solver/matrix/compact_columns.h"

namespace scnpg {
namespace {

// A longer column seldom finds all of its rows free, and saves no steps if it does.
constexpr int64_t kLongestEliminated = 8;
// Elimination can leave a column no curvature at all, as it does for a duplicate of an eliminated
// column. The preconditioner keeps at least this share of the diagonal.
constexpr double kLeastDiagonalShare = 1e-2;

// Which places of the face are eliminated, and which are kept for conjugate gradients.
struct Partition {
  Subspace eliminated;
  Subspace kept;
  std::optional<Index> intercept;
};

// Chooses the columns to eliminate greedily, from the shortest on.
Partition Split(const SparseSystem& system) {
  const auto& [design, weights, face, diagonal, shifts] = system;
  Partition partition;
  const auto ones = std::ranges::find(
      face, Design::kOnes.column, [&design = design](Index j) { return design.feature(j).column; });
  if (ones != face.end()) partition.intercept = ones - face.begin();

  std::vector<uint8_t> taken(design.rows());
  for (const Index k : ShortestFirst(design, face)) {
    const kernels::Term term = design.term(face[k]);
    bool free = term.column.size <= kLongestEliminated && term.scale != 0 &&
                (partition.intercept || term.centre == 0);
    const std::span rows(term.column.rows, free ? term.column.size : 0);
    double weight = 0;
    for (const int32_t row : rows) {
      free &= taken[row] == 0;
      weight += weights[row];
    }
    free &= weight > 0;
    (free ? partition.eliminated : partition.kept).push_back(k);
    for (const int32_t row : rows) taken[row] |= static_cast<uint8_t>(free && weights[row] > 0);
  }
  return partition;
}

Subspace Coordinates(const Subspace& face, Subspace places) {
  for (Index& place : places) place = face[place];
  return places;
}

Vector Centres(const Design& design, const Subspace& columns) {
  Vector centres(columns.size());
  std::ranges::transform(columns, centres.begin(), [&](Index j) {
    return design.feature(j).scale * design.feature(j).centre;
  });
  return centres;
}

class ReducedSystem final : public SymmetricOperator {
 public:
  ReducedSystem(const SparseSystem& system, const Partition& partition)
      : roots_(system.weights.cwiseSqrt()),
        eliminated_(system.design, Coordinates(system.face, partition.eliminated), roots_),
        kept_(system.design, Coordinates(system.face, partition.kept), roots_),
        centres_(Centres(system.design, Coordinates(system.face, partition.kept))),
        shifts_(Gather(system.shifts, partition.kept)),
        inverse_block_((eliminated_.SquaredDots(Vector::Ones(roots_.size())) +
                        Gather(system.shifts, partition.eliminated))
                           .cwiseMax(1e-150)
                           .cwiseInverse()) {
    // The preconditioner approximates E D^-1 E' by its diagonal.
    Vector leverages = Vector::Zero(roots_.size());
    eliminated_.AddSquaredProduct(inverse_block_, leverages);
    const Vector whole = Gather(system.diagonal, partition.kept);
    const Vector left =
        (whole - kept_.SquaredDots(leverages)).cwiseMax(kLeastDiagonalShare * whole);
    inverse_diagonal_ = (left + shifts_).cwiseInverse();
  }

  Vector Apply(const Vector& v) const override {
    Vector rows = Rows(v);
    eliminated_.SubtractProjection(inverse_block_, rows);
    return Slopes(rows) + shifts_.cwiseProduct(v);
  }
  Vector Precondition(const Vector& v) const override { return v.cwiseProduct(inverse_diagonal_); }

  Vector ReducedGradient(const Vector& eliminated, const Vector& kept) const {
    Vector rows = Vector::Zero(roots_.size());
    eliminated_.AddProduct(inverse_block_.cwiseProduct(eliminated), rows);
    return kept - Slopes(rows);
  }
  Vector EliminatedStep(const Vector& gradient, const Vector& kept_step) const {
    return -inverse_block_.cwiseProduct(gradient + eliminated_.Dots(Rows(kept_step)));
  }

 private:
  // R v, and R' rows.
  Vector Rows(const Vector& v) const {
    Vector rows = -centres_.dot(v) * roots_;
    kept_.AddProduct(v, rows);
    return rows;
  }
  Vector Slopes(const Vector& rows) const { return kept_.Dots(rows) - roots_.dot(rows) * centres_; }

  Vector roots_;
  CompactColumns eliminated_;
  CompactColumns kept_;
  Vector centres_;
  Vector shifts_;
  Vector inverse_block_;
  Vector inverse_diagonal_;
};

}  // namespace

NewtonDirection SolveSparseSystem(const SparseSystem& system, const Vector& gradient,
                                  const KrylovLimits& limits) {
  const Partition partition = Split(system);
  const auto& [eliminated, kept, intercept] = partition;
  const ReducedSystem reduced(system, partition);
  const Vector centres = Centres(system.design, Coordinates(system.face, eliminated));
  const Vector uncentred =
      Gather(gradient, eliminated) + (intercept ? gradient[*intercept] : 0) * centres;

  const Vector weights =
      limits.weights != nullptr ? Gather(*limits.weights, kept) : Vector::Ones(std::ssize(kept));
  NewtonDirection direction =
      ConjugateGradient(reduced, reduced.ReducedGradient(uncentred, Gather(gradient, kept)),
                        {limits.tolerance, limits.max_steps, limits.interrupt, &weights});
  const Vector rest = reduced.EliminatedStep(uncentred, direction.step);
  direction.step = Embed(direction.step, kept, gradient.size());
  direction.residual = Embed(direction.residual, kept, gradient.size());
  Scatter(rest, eliminated, direction.step);
  if (intercept) direction.step[*intercept] += centres.dot(rest);
  return direction;
}

}  // namespace scnpg
