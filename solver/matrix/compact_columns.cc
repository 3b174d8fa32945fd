#include "solver/matrix/compact_columns.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace scnpg {

struct CompactColumns::Entries {
  const int32_t* rows;
  const double* values;
  int32_t length;

  double Dot(const double* v) const {
    double even = 0;
    double odd = 0;
    int32_t k = 0;
#pragma GCC unroll 2
    for (; k + 2 <= length; k += 2) {
      even += values[k] * v[rows[k]];
      odd += values[k + 1] * v[rows[k + 1]];
    }
    if (k < length) even += values[k] * v[rows[k]];
    return even + odd;
  }

  void AddTo(double factor, double* __restrict out) const {
#pragma GCC unroll 4
    for (int32_t k = 0; k < length; ++k) out[rows[k]] += factor * values[k];
  }
};

CompactColumns::CompactColumns(const Design& design, const Subspace& columns,
                               const Vector& row_scales)
    : size_(std::ssize(columns)) {
  size_t entries = 0;
  for (const Index j : columns) {
    const auto length = static_cast<int32_t>(design.term(j).column.size);
    if (runs_.empty() || runs_.back().length != length) runs_.push_back({0, length});
    ++runs_.back().columns;
    entries += length;
  }
  rows_.resize(entries);
  values_.resize(entries);
  int32_t* row = rows_.data();
  double* value = values_.data();
  for (const Index j : columns) {
    const kernels::Term term = design.term(j);
    kernels::VisitValues(term.column, [&](auto values) {
      for (int64_t k = 0; k < term.column.size; ++k) {
        *row = term.column.rows[k];
        *value++ = term.scale * values[k] * row_scales[*row++];
      }
    });
  }
}

template <typename Visit>
void CompactColumns::ForEachColumn(Visit visit) const {
  Entries column{rows_.data(), values_.data(), 0};
  Index j = 0;
  for (const auto [columns, length] : runs_) {
    column.length = length;
    for (const Index end = j + columns; j < end; ++j) {
      visit(j, column);
      column.rows += length;
      column.values += length;
    }
  }
}

void CompactColumns::AddProduct(const Vector& v, Vector& out) const {
  ForEachColumn([v = v.data(), out = out.data()](Index j, Entries b) { b.AddTo(v[j], out); });
}

Vector CompactColumns::Dots(const Vector& rows) const {
  Vector dots(size_);
  ForEachColumn([v = rows.data(), out = dots.data()](Index j, Entries b) { out[j] = b.Dot(v); });
  return dots;
}

void CompactColumns::SubtractProjection(const Vector& factors, Vector& rows) const {
  ForEachColumn([factor = factors.data(), v = rows.data()](Index j, Entries b) {
    b.AddTo(-factor[j] * b.Dot(v), v);
  });
}

void CompactColumns::AddSquaredProduct(const Vector& v, Vector& out) const {
  ForEachColumn([&](Index j, Entries b) {
    for (int32_t k = 0; k < b.length; ++k) out[b.rows[k]] += v[j] * b.values[k] * b.values[k];
  });
}

Vector CompactColumns::SquaredDots(const Vector& rows) const {
  Vector dots(size_);
  ForEachColumn([&](Index j, Entries b) {
    double sum = 0;
    for (int32_t k = 0; k < b.length; ++k) sum += b.values[k] * b.values[k] * rows[b.rows[k]];
    dots[j] = sum;
  });
  return dots;
}

// A counting sort. The end of a column that is longer than this is a small part of its cost.
Subspace ShortestFirst(const Design& design, const Subspace& columns) {
  constexpr int64_t kLongColumn = 64;
  std::vector<int32_t> lengths(columns.size());
  std::array<Index, kLongColumn + 2> next{};
  for (size_t k = 0; k < columns.size(); ++k) {
    lengths[k] = static_cast<int32_t>(std::min(design.term(columns[k]).column.size, kLongColumn));
    ++next[lengths[k] + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  Subspace places(columns.size());
  for (Index k = 0; k < std::ssize(columns); ++k) places[next[lengths[k]]++] = k;
  return places;
}

}  // namespace scnpg
