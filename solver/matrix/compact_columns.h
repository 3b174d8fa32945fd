#ifndef SCNPG_SOLVER_MATRIX_COMPACT_COLUMNS_H_
#define SCNPG_SOLVER_MATRIX_COMPACT_COLUMNS_H_

#include <cstdint>
#include <vector>

#include "solver/matrix/design.h"

namespace scnpg {

// A copy B of some sparse columns, with their scales and a scale for each row, but without centres.
//
// On columns of a few entries, a product with the matrix itself spends most of its time finding
// each column and mispredicting its end. The copy is contiguous, and its columns should come in the
// order of `ShortestFirst`.
class CompactColumns {
 public:
  CompactColumns(const Design& design, const Subspace& columns, const Vector& row_scales);

  Index size() const { return size_; }

  // out += B v.
  void AddProduct(const Vector& v, Vector& out) const;
  // B' rows.
  Vector Dots(const Vector& rows) const;
  // rows -= B diag(factors) B' rows, for columns of which no two share a row.
  void SubtractProjection(const Vector& factors, Vector& rows) const;

  // `AddProduct` and `Dots` for the squares of B's entries.
  void AddSquaredProduct(const Vector& v, Vector& out) const;
  Vector SquaredDots(const Vector& rows) const;

 private:
  // Consecutive columns that have the same number of entries.
  struct Run {
    int32_t columns;
    int32_t length;
  };
  struct Entries;

  template <typename Visit>
  void ForEachColumn(Visit visit) const;

  Index size_;
  std::vector<Run> runs_;
  std::vector<int32_t> rows_;
  std::vector<double> values_;
};

// The places in `columns`, in ascending order of their columns' lengths. All long columns count as
// equal.
Subspace ShortestFirst(const Design& design, const Subspace& columns);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_COMPACT_COLUMNS_H_
