#ifndef SCNPG_SOLVER_MATRIX_PACKED_DESIGN_H_
#define SCNPG_SOLVER_MATRIX_PACKED_DESIGN_H_

#include "solver/matrix/packed_matrix.h"
#include "solver/matrix/stacked_design.h"

namespace scnpg {

// A copy of a `StackedDesign` for products that need only single precision. Not thread-safe.
class PackedDesign {
 public:
  explicit PackedDesign(const StackedDesign& design);

  // Whether this is a copy of `design`. It compares only the columns and outputs, and assumes equal
  // centres and scales.
  bool Copies(const StackedDesign& design) const { return names_ == NamesOf(design); }

  Vector Product(const Vector& x) const;
  Vector TransposedProduct(const Vector& v) const;

 private:
  // The columns, each divided by its size to stay within the range of single precision.
  struct Expanded {
    explicit Expanded(const Design& design);
    Eigen::MatrixXf entries;
    Vector sizes;
  };

  PackedDesign(const StackedDesign& design, const Expanded& columns);

  // A number for each coordinate, from its output and its column of the matrix.
  static Subspace NamesOf(const StackedDesign& design);

  Subspace names_;
  Index rows_;
  PackedMatrix matrix_;
  PackedMatrix transposed_;
  // For each coordinate: what its column was divided by, and its place in `coefficients_`.
  Vector sizes_;
  Subspace places_;
  // Each has a column for each output.
  mutable Eigen::MatrixXf coefficients_;
  mutable Eigen::MatrixXf values_;
  mutable Eigen::MatrixXf dots_;
};

// Whether the columns are not very sparse, and have at most so many entries.
inline bool SuitsPacking(const Design& design, Index most_entries) {
  const Index entries = design.rows() * design.size();
  return entries <= most_entries &&
         static_cast<double>(entries) <= 8 * (design.dense_entries() + design.sparse_entries());
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_PACKED_DESIGN_H_
