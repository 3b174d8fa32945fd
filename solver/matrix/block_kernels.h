// Vector kernels on small dense matrices stored by columns, chosen for the processor at run time.

#ifndef SCNPG_SOLVER_MATRIX_BLOCK_KERNELS_H_
#define SCNPG_SOLVER_MATRIX_BLOCK_KERNELS_H_

#include <cstdint>

#include "solver/matrix/column_kernels.h"

namespace scnpg::kernels {

// `count` columns, each `stride` numbers after the one before.
template <typename T>
struct Block {
  T* data;
  int64_t count;
  int64_t stride;

  T* column(int64_t j) const { return data + j * stride; }
};

// The products below run over a multiple of this many bytes of each column.
inline constexpr int64_t kVectorBytes = 64;

// out(i, j) += factor * a_i . b_j over the first `length` rows, for every i <= j + band. Entries
// just beyond that band may change too.
void AddProducts(Block<const float> a, Block<const float> b, int64_t length, double factor,
                 int64_t band, Block<double> out);
void AddProducts(Block<const double> a, Block<const double> b, int64_t length, double factor,
                 int64_t band, Block<double> out);

// The least length from `length` on that suits `AddOuterProducts`.
inline int64_t PaddedLength(int64_t length) {
  constexpr int64_t kUnit = 3 * kVectorBytes / sizeof(double);
  return (length + kUnit - 1) / kUnit * kUnit;
}

// out += factor * a a'. Both have the same stride, which is a padded length.
void AddOuterProducts(Block<const double> a, double factor, Block<double> out);

// out += factor * v v', for a square `out` whose stride, like the length of v, is a multiple of
// `kVectorBytes`. The rows up to the next such multiple change too.
void AddOuterProduct(const double* v, double factor, Block<double> out);

// A panel holds a few columns of a matrix by rows, each row this many vectors long.
inline constexpr int64_t kPanelVectors = 4;

// Adds to the first `count` numbers of `out` the panel's rows, each times the entry of the sparse
// `term` in that row, without its centre. The panel begins at row `first_row`.
void AddPanelRows(const Term& term, int64_t first_row, const float* panel, int64_t count,
                  double* out);
void AddPanelRows(const Term& term, int64_t first_row, const double* panel, int64_t count,
                  double* out);

// The next two take a band of a matrix by rows. It begins at row `first_row`, and its rows are
// `length` numbers long, which is a multiple of this.
inline constexpr int64_t kRowUnit = 4;

// Adds to `row` the band's rows, each times the entry of the sparse `term` in that row, without its
// centre.
void GatherRows(const Term& term, int64_t first_row, const double* band, int64_t length,
                double* row);
// The transpose of that: adds `row` times each entry to that entry's row of the band.
void ScatterRows(const Term& term, int64_t first_row, double* band, int64_t length,
                 const double* row);

// Replaces x by the solution of R'R y = x, for an upper triangular R with the given inverse
// diagonal.
void SolveFactored(Block<const double> r, const double* inverse_diagonal, double* x);

}  // namespace scnpg::kernels

#endif  // SCNPG_SOLVER_MATRIX_BLOCK_KERNELS_H_
