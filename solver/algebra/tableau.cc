#include "solver/algebra/tableau.h"

#include <limits>

#include "solver/algebra/columns.h"
#include "solver/matrix/block_kernels.h"

namespace scnpg {
namespace {

// The least pivot, as a share of H's diagonal. Freeing such a coordinate and holding it again
// leaves seven digits.
constexpr double kLeastTableauPivot = 1e-9;

}  // namespace

void Tableau::Reserve(Index size) {
  if (size <= entries_.cols()) return;
  // An odd number of vectors, so that columns do not share the sets of a cache.
  constexpr Index kLanes = kernels::kVectorBytes / sizeof(double);
  const Index capacity = ((size + size / 4) / (2 * kLanes) * 2 + 3) * kLanes;
  entries_.conservativeResizeLike(DenseMatrix::Zero(capacity, capacity));
}

void Tableau::Append(const DenseMatrix& columns) {
  const Index old = size();
  const Index count = columns.cols();
  Reserve(old + count);
  const Subspace freed = Where(old, [&](Index i) { return free_[i]; });
  const DenseMatrix on_free = columns(freed, Eigen::indexing::all);
  auto added = entries_.block(0, old, old + count, count);
  added = columns;
  added(freed, Eigen::indexing::all).setZero();
  for (Index k = 0; k < count && !freed.empty(); ++k) {
    AddColumns(entries(), freed, -on_free.col(k), added.col(k).head(old));
  }
  entries_.block(old, 0, count, old) = added.topRows(old).transpose();
  for (Index k = 0; k < count && !freed.empty(); ++k) {
    AddColumns(entries_.block(old, 0, count, old), freed, -on_free.col(k),
               added.col(k).tail(count));
  }
  free_.resize(old + count);
  diagonal_.conservativeResize(old + count);
  diagonal_.tail(count) = columns.bottomRows(count).diagonal();
  least_pivots_ =
      (kLeastTableauPivot * diagonal_.cwiseAbs()).cwiseMax(std::numeric_limits<double>::min());
}

void Tableau::Keep(const Subspace& places) {
  const Index count = std::ssize(places);
  for (Index k = 0; k < count; ++k) {
    for (Index i = 0; i < count; ++i) entries_(i, k) = entries_(places[i], places[k]);
    free_[k] = free_[places[k]];
  }
  free_.resize(count);
  diagonal_ = Gather(diagonal_, places);
  least_pivots_ = Gather(least_pivots_, places);
}

void Tableau::Pivot(Index i) {
  const double inverse = 1 / entries_(i, i);
  Vector column = entries_.col(i);
  column.tail(column.size() - size()).setZero();
  kernels::AddOuterProduct(column.data(), -inverse, {entries_.data(), size(), entries_.rows()});
  column *= free_[i] ? -inverse : inverse;
  column[i] = -inverse;
  entries_.col(i) = column;
  entries_.row(i).head(size()) = column.head(size());
  free_[i] = !free_[i];
  ++pivots_;
}

Vector Tableau::Times(const Subspace& places, const Vector& u) const {
  Vector product = Vector::Zero(size());
  AddColumns(entries(), places, u, product);
  return product;
}

}  // namespace scnpg
