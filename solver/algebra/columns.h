// Products with some columns of a dense matrix, through the SIMD kernels.
#ifndef SCNPG_SOLVER_ALGEBRA_COLUMNS_H_
#define SCNPG_SOLVER_ALGEBRA_COLUMNS_H_

#include <vector>

#include "solver/base/types.h"
#include "solver/matrix/column_kernels.h"

namespace scnpg {

inline std::vector<kernels::Term> ColumnTerms(const Eigen::Ref<const DenseMatrix>& matrix,
                                              const Subspace& columns) {
  std::vector<kernels::Term> terms(columns.size());
  for (size_t k = 0; k < columns.size(); ++k) {
    terms[k].column = {ValueType::kFloat64, matrix.col(columns[k]).data(), nullptr, matrix.rows()};
  }
  return terms;
}

// out += the given columns of `matrix`, each times its entry of v. Unlike Eigen's products, it uses
// the widest vectors that the processor has.
inline void AddColumns(const Eigen::Ref<const DenseMatrix>& matrix, const Subspace& columns,
                       const Vector& v, Eigen::Ref<Vector> out) {
  std::vector<kernels::Term> terms = ColumnTerms(matrix, columns);
  for (Index k = 0; k < v.size(); ++k) terms[k].scale = v[k];
  kernels::AddTerms(terms, 0, out.data());
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_ALGEBRA_COLUMNS_H_
