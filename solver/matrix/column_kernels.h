// Vector kernels on the columns of a matrix, chosen for the processor at run time.

#ifndef SCNPG_SOLVER_MATRIX_COLUMN_KERNELS_H_
#define SCNPG_SOLVER_MATRIX_COLUMN_KERNELS_H_

#include <cstdint>
#include <span>

#include "scnpg/solver/matrix.h"

namespace scnpg::kernels {

// The vector scale * (column - centre). A dense column is centred entry by entry, which is exact
// even if its mean is far above its spread. A sparse column has a zero entry, so its mean is never
// that far above its spread, and its centre is applied as a constant.
struct Term {
  Column column;
  double centre = 0;
  double scale = 1;
};

// The part of a term in rows [begin, end). It keeps its row numbers if it is sparse; if it is
// dense, row `begin` becomes its first.
Term Slice(const Term& term, int64_t begin, int64_t end);

// Removes the entries before row `end` from a sparse term, and returns them. It searches the rows
// in order, which is cheap if the caller is about to read them anyway.
Term TakeFront(Term& term, int64_t end);

// out[k] = terms[k] . v, where `v_sum` is the sum of v.
void Dots(std::span<const Term> terms, const double* v, double v_sum, double* out);

// Adds the terms to `out`, a dense term's first entry going to row `first_row`, and returns the
// constant that is still to be added to every row.
double AddTerms(std::span<const Term> terms, int64_t first_row, double* out);

// The same for one term, with row i multiplied by weights[i].
double AddWeighted(const Term& term, const double* weights, double* out);

// Over a column's stored entries a: the sums of w, w (a - shift) and w (a - shift)^2.
struct PowerSums {
  double weight = 0;
  double first = 0;
  double second = 0;
};
PowerSums SumPowers(const Column& column, double shift, const double* weights);

// out[i - begin] = term[i] * row_scales[i] for the rows i in [begin, end).
void Expand(const Term& term, int64_t begin, int64_t end, const double* row_scales, float* out);
void Expand(const Term& term, int64_t begin, int64_t end, const double* row_scales, double* out);

// Calls `visit` with a column's values: a pointer to their type, or `Ones` for a pattern.
struct Ones {
  double operator[](int64_t /*index*/) const { return 1; }
};
template <typename Visit>
auto VisitValues(const Column& column, Visit visit) {
  switch (column.type) {
    case ValueType::kPattern:
      return visit(Ones{});
    case ValueType::kUint8:
      return visit(static_cast<const uint8_t*>(column.values));
    case ValueType::kFloat32:
      return visit(static_cast<const float*>(column.values));
    case ValueType::kFloat64:
      break;
  }
  return visit(static_cast<const double*>(column.values));
}

}  // namespace scnpg::kernels

#endif  // SCNPG_SOLVER_MATRIX_COLUMN_KERNELS_H_
