#include <Eigen/Cholesky>
#include <algorithm>
#include <utility>
#include <vector>

#include "solver/search/moves.h"

namespace scnpg {
namespace {

// The least pivots are added to the diagonal, since the levels of a category and the classes of a
// feature depend on each other.
Eigen::LLT<DenseMatrix> Factored(DenseMatrix curvature, const Vector& least_pivots) {
  curvature.diagonal() += least_pivots;
  return Eigen::LLT<DenseMatrix>(curvature);
}

class BlockPrices {
 public:
  explicit BlockPrices(const MoveRequest& request)
      : request_(request),
        t_(request.tableau.entries()),
        x_(request.at.x),
        slopes_(request.at.slopes),
        penalty_(request.g.Linearize(x_)) {}

  Move Cheapest() && {
    std::vector<const Subspace*> candidates;
    for (const Subspace& block : request_.g.terms().blocks->members) {
      if (request_.tabu[block[0]]) continue;
      if (Gather(x_, block).isZero(0)) {
        candidates.push_back(&block);
      } else {
        ConsiderLeaving(block);
      }
    }
    DenseMatrix slopes(x_.size(), drops_.size());
    for (Index k = 0; k < slopes.cols(); ++k) slopes.col(k) = drops_[k].slopes;
    const bool vacant = request_.g.FreeSlots(x_) > 0;
    for (const Subspace* const block : candidates) ConsiderEntering(*block, slopes, vacant);
    return std::move(best_);
  }

 private:
  struct Drop {
    Index leader;
    double change;
    // The slopes of all held coordinates after the drop.
    Vector slopes;
    // Their curvature has risen by links' links.
    DenseMatrix links;
  };

  double WeightOf(const Subspace& block) const {
    return request_.g.SlopeOfUnit(block, slopes_).weight;
  }

  // The block's held coordinates are linearly dependent on the free ones, and are set to 0 first.
  void ConsiderLeaving(const Subspace& block) {
    Subspace free;
    Subspace held;
    for (const Index i : block) (request_.tableau.free(i) ? free : held).push_back(i);
    const Vector values = Gather(x_, block);
    const Vector first = request_.tableau.Times(held, -Gather(x_, held));
    const Vector left = Gather(x_, free) - Gather(first, free);
    const Eigen::LLT<DenseMatrix> a(-t_(free, free));
    if (a.info() != Eigen::Success) return;
    const Vector push = -a.solve(left);
    const double change = -(left.dot(push) + Gather(x_, held).dot(Gather(first, held))) / 2 -
                          Gather(slopes_, block).dot(values) - request_.fees[block[0]] -
                          WeightOf(block) * penalty_.shape->Value(values.norm(), penalty_.lambda);
    if (change < best_.change) best_ = {.out = block[0], .change = change};
    drops_.push_back({block[0], change, slopes_ + first + request_.tableau.Times(free, push),
                      a.matrixL().solve(t_(Eigen::indexing::all, free).transpose())});
  }

  // A drop only adds curvature, so the gain under the present curvature is an upper bound, which
  // rules out most pairs.
  void ConsiderEntering(const Subspace& block, const DenseMatrix& slopes, bool vacant) {
    const DenseMatrix curvature = t_(block, block);
    if (vacant) Enter(Move::kNone, 0, block, Gather(slopes_, block), curvature);
    // Eigen's triangular solve is undefined for a right-hand side without columns.
    if (drops_.empty()) return;
    const auto factor = Factored(curvature, Gather(request_.tableau.least_pivots(), block));
    if (factor.info() != Eigen::Success) return;
    const Vector bounds =
        factor.matrixL().solve(slopes(block, Eigen::indexing::all)).colwise().squaredNorm() / 2;
    for (Index k = 0; k < bounds.size(); ++k) {
      const Drop& drop = drops_[k];
      if (drop.change - bounds[k] + LeastPenalty(block) >= best_.change) continue;
      const DenseMatrix links = drop.links(Eigen::indexing::all, block);
      Enter(drop.leader, drop.change, block, Gather(drop.slopes, block),
            curvature + links.transpose() * links);
    }
  }

  double LeastPenalty(const Subspace& block) const {
    return request_.g.traits().is_cardinality ? WeightOf(block) * penalty_.lambda
                                              : request_.fees[block[0]];
  }

  // The block enters along the direction of its fit without a penalty.
  void Enter(Index out, double drop, const Subspace& block, const Vector& slopes,
             const DenseMatrix& curvature) {
    const auto factor = Factored(curvature, Gather(request_.tableau.least_pivots(), block));
    if (factor.info() != Eigen::Success) return;
    const Vector fit = -factor.solve(slopes);
    const double length = fit.norm();
    const double descent_rate = -slopes.dot(fit) / length;
    if (!(descent_rate > 0)) return;
    const auto [size, change] =
        PriceEntry(penalty_, WeightOf(block), descent_rate, descent_rate / length, kInfinity);
    const double total = drop + change + request_.fees[block[0]];
    if (total < best_.change) best_ = {out, block[0], size / length * fit, total};
  }

  const MoveRequest& request_;
  Eigen::Block<const DenseMatrix> t_;
  const Vector& x_;
  const Vector& slopes_;
  Surrogate penalty_;
  std::vector<Drop> drops_;
  Move best_;
};

}  // namespace

Move CheapestBlockMove(const MoveRequest& request) { return BlockPrices(request).Cheapest(); }

}  // namespace scnpg
