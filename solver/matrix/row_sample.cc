#include "solver/matrix/row_sample.h"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "solver/matrix/column_kernels.h"

namespace scnpg {
namespace {

template <typename T>
struct SampleStorage {
  std::vector<T> values;
  std::vector<int64_t> starts;
  std::vector<int32_t> indices;
};

// `values` are the matrix's own, or `Ones` for a pattern, which has none to copy.
template <typename Values>
Matrix Copy(const Matrix::Arrays& all, Values values, const Subspace& rows) {
  const auto copy = std::make_shared<SampleStorage<std::decay_t<decltype(values[0])>>>();
  if (all.column_starts.empty()) {
    copy->values.resize(rows.size() * all.columns);
    auto next = copy->values.begin();
    for (int64_t j = 0; j < all.columns; ++j) {
      for (const Index i : rows) *next++ = values[j * all.rows + i];
    }
  } else {
    std::vector<int32_t> places(all.rows, -1);
    for (int32_t k = 0; k < std::ssize(rows); ++k) places[rows[k]] = k;
    copy->starts = {0};
    for (int64_t j = 0; j < all.columns; ++j) {
      for (int64_t k = all.column_starts[j]; k < all.column_starts[j + 1]; ++k) {
        if (places[all.row_indices[k]] < 0) continue;
        copy->indices.push_back(places[all.row_indices[k]]);
        if (all.type != ValueType::kPattern) copy->values.push_back(values[k]);
      }
      copy->starts.push_back(std::ssize(copy->indices));
    }
  }
  const auto bytes = std::as_bytes(std::span(copy->values));
  return Matrix::View({std::ssize(rows), all.columns, all.type, bytes, copy->starts, copy->indices},
                      copy)
      .value();
}

}  // namespace

RowSample CopyRows(const Matrix& matrix, Subspace rows) {
  const Matrix::Arrays& all = matrix.arrays();
  Matrix copy = kernels::VisitValues({all.type, all.values.data(), nullptr, 0},
                                     [&](auto values) { return Copy(all, values, rows); });
  return {std::move(rows), std::move(copy)};
}

}  // namespace scnpg
