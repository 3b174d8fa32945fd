#ifndef SCNPG_SOLVER_MATRIX_PACKED_MATRIX_H_
#define SCNPG_SOLVER_MATRIX_PACKED_MATRIX_H_

#include <vector>

#include "solver/base/types.h"

namespace scnpg {

// A dense matrix in single precision, laid out for many products with a few vectors at a time.
// While it stays in the cache, they take a quarter of the time that the data's own columns would.
class PackedMatrix {
 public:
  // The rows are stored in panels of this many.
  static constexpr Index kPanelRows = 16;

  PackedMatrix(const Eigen::MatrixXf& entries, bool transposed);

  // The number of rows of a product, which has zeros below the matrix's own rows.
  Index padded_rows() const { return padded_rows_; }

  // out = M v. Rows of v beyond the matrix's columns are not read.
  void Multiply(const Eigen::MatrixXf& v, Eigen::MatrixXf& out) const;

 private:
  Index padded_rows_;
  Index columns_;
  // The storage has spare room, so that the entries can begin at a cache line.
  std::vector<float> storage_;
  Index first_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_PACKED_MATRIX_H_
