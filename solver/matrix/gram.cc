#include "solver/matrix/gram.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <numeric>
#include <vector>

#include "solver/matrix/block_kernels.h"

namespace scnpg {
namespace {

using kernels::Block;
using kernels::Term;

// The share of a Gram matrix's entries that lie in the columns from `first` on, or mirror them.
double NewShare(const Design& design, Index first) {
  const double old = static_cast<double>(first) / static_cast<double>(design.size());
  return 1 - old * old;
}

double TiledCycles(const Design& design, Index first, Precision precision) {
  const auto size = static_cast<double>(design.size());
  const double products_per_cycle = precision == Precision::kSingle ? 12 : 6;
  const double per_row = NewShare(design, first) * size * size / 2 / products_per_cycle + size / 2;
  return per_row * static_cast<double>(design.rows()) + 2 * design.sparse_entries();
}

double PairwiseCycles(const Design& design, Index first) {
  // The centre of a dense column may be too large to be taken out afterwards.
  if (design.dense_entries() > 0) return kInfinity;
  const double entries = design.sparse_entries();
  // Rows differ in length, which about doubles the pairs that equal rows would have.
  const double pairs = entries * entries / static_cast<double>(design.rows());
  const auto size = static_cast<double>(design.size());
  return 1.5 * NewShare(design, first) * pairs + 12 * entries + 2 * size * size;
}

// Gives each of the team's threads a share of the rows and a matrix to add their products to, and
// returns the sum: the columns from `first` on, down to the diagonal.
DenseMatrix SumOverRows(const Design& design, Index first, double cycles,
                        absl::FunctionRef<void(Index, Index, DenseMatrix&)> add_rows) {
  const int parts = design.team().PartsFor(cycles);
  std::vector<DenseMatrix> sums(parts);
  design.team().Run(parts, [&](int part) {
    sums[part].setZero(design.size(), design.size() - first);
    add_rows(design.rows() * part / parts, design.rows() * (part + 1) / parts, sums[part]);
  });
  for (int part = 1; part < parts; ++part) sums[0] += sums[part];
  return std::move(sums[0]);
}

template <typename T>
void AddTiles(const std::vector<Term>& terms, const Vector& root_weights, Index first, Index begin,
              Index end, DenseMatrix& sum) {
  constexpr Index kLanes = kernels::kVectorBytes / sizeof(T);
  // Short enough for the caches, and for sums in single precision to keep their digits. The padding
  // keeps the columns out of each other's cache sets.
  constexpr Index kTileRows = 64 * kLanes;
  const Index stride = (std::min(kTileRows, end - begin) / kLanes + 1) * kLanes;
  const Index size = std::ssize(terms);
  const auto storage = hwy::AllocateAligned<T>(size * stride);
  if (storage == nullptr) throw std::bad_alloc();
  const Block<T> tile{storage.get(), size, stride};

  for (Index top = begin; top < end; top += kTileRows) {
    const Index count = std::min(kTileRows, end - top);
    const Index length = (count + kLanes - 1) / kLanes * kLanes;
    for (Index j = 0; j < size; ++j) {
      kernels::Expand(terms[j], top, top + count, root_weights.data(), tile.column(j));
      std::fill(tile.column(j) + count, tile.column(j) + length, T{0});
    }
    kernels::AddProducts(Block<const T>{tile.data, size, stride},
                         Block<const T>{tile.column(first), size - first, stride}, length, 1, first,
                         {sum.data(), sum.cols(), sum.rows()});
  }
}

// A power of two near 1 / |term|, judged by a sample of its entries. It keeps products within the
// range of single precision.
double Normalizer(const Term& term) {
  const Column& column = term.column;
  double largest = std::abs(term.centre);
  kernels::VisitValues(column, [&](auto values) {
    for (int64_t k = 0; k < column.size; k += 1 + column.size / 16) {
      largest = std::max(largest, std::abs(static_cast<double>(values[k])));
    }
  });
  largest *= std::abs(term.scale);
  return largest > 0 ? std::ldexp(1.0, -std::ilogb(largest)) : 1;
}

DenseMatrix TiledGram(const Design& design, const Vector& weights, Index first,
                      Precision precision) {
  std::vector<Term> terms(design.size());
  Vector factors(design.size());
  for (Index j = 0; j < design.size(); ++j) {
    terms[j] = design.term(j);
    const double normalizer = Normalizer(terms[j]);
    terms[j].scale *= normalizer;
    factors[j] = 1 / normalizer;
  }
  // Weights too small to matter would only bring slow subnormal products.
  const double top_weight = std::max(weights.maxCoeff(), std::numeric_limits<double>::min());
  const double negligible = precision == Precision::kSingle ? 1e-20 : 1e-200;
  const Vector root_weights =
      (weights / top_weight).unaryExpr([=](double w) { return w > negligible ? std::sqrt(w) : 0; });

  const auto add_tiles = precision == Precision::kSingle ? AddTiles<float> : AddTiles<double>;
  DenseMatrix sum = SumOverRows(design, first, TiledCycles(design, first, precision),
                                [&](Index begin, Index end, DenseMatrix& part) {
                                  add_tiles(terms, root_weights, first, begin, end, part);
                                });
  for (Index j = first; j < design.size(); ++j) {
    sum.col(j - first).head(j + 1).array() *=
        factors.head(j + 1).array() * (top_weight * factors[j]);
  }
  return sum;
}

// Some rows of a design's stored entries, neither centred nor scaled, in CSR.
struct SparseRows {
  std::vector<int64_t> starts;
  std::vector<int32_t> columns;
  std::vector<double> values;
};

void Transpose(const Design& design, Index begin, Index end, SparseRows& rows) {
  std::vector<Column> slices(design.size());
  rows.starts.assign(end - begin + 2, 0);
  for (Index j = 0; j < design.size(); ++j) {
    slices[j] = kernels::Slice(design.term(j), begin, end).column;
    for (int64_t k = 0; k < slices[j].size; ++k) ++rows.starts[slices[j].rows[k] - begin + 2];
  }
  std::partial_sum(rows.starts.begin(), rows.starts.end(), rows.starts.begin());
  rows.columns.resize(rows.starts.back());
  rows.values.resize(rows.starts.back());
  for (Index j = 0; j < design.size(); ++j) {
    kernels::VisitValues(slices[j], [&, column = slices[j]](auto values) {
      for (int64_t k = 0; k < column.size; ++k) {
        const int64_t place = rows.starts[column.rows[k] - begin + 1]++;
        rows.columns[place] = static_cast<int32_t>(j);
        rows.values[place] = values[k];
      }
    });
  }
}

void AddPairs(const Design& design, const Vector& weights, Index first, Index begin, Index end,
              DenseMatrix& sum) {
  // Bands of rows are small enough to be transposed within the second-level cache.
  constexpr double kBandEntries = 4e4;
  const double per_row = (design.sparse_entries() + 1) / static_cast<double>(design.rows());
  const auto band = static_cast<Index>(std::clamp(kBandEntries / per_row, 256.0, 65536.0));
  SparseRows rows;
  for (Index top = begin; top < end; top += band) {
    const Index count = std::min(band, end - top);
    Transpose(design, top, top + count, rows);
    for (Index i = 0; i < count; ++i) {
      const int32_t* const columns = rows.columns.data() + rows.starts[i];
      const double* const values = rows.values.data() + rows.starts[i];
      for (int64_t k = rows.starts[i + 1] - rows.starts[i] - 1; k >= 0 && columns[k] >= first;
           --k) {
        double* __restrict const target = &sum(0, columns[k] - first);
        const double factor = weights[top + i] * values[k];
        for (int64_t l = 0; l <= k; ++l) target[columns[l]] += factor * values[l];
      }
    }
  }
}

DenseMatrix PairwiseGram(const Design& design, const Vector& weights, Index first) {
  DenseMatrix sum = SumOverRows(design, first, PairwiseCycles(design, first),
                                [&](Index begin, Index end, DenseMatrix& part) {
                                  AddPairs(design, weights, first, begin, end, part);
                                });
  // (a - c)' W (b - d) = a'Wb - d a'W1 - c (b - d)'W1.
  Vector centres(design.size());
  Vector scales(design.size());
  Vector totals(design.size());
  for (Index j = 0; j < design.size(); ++j) {
    const Term stored{design.term(j).column};
    kernels::Dots({&stored, 1}, weights.data(), 0, &totals[j]);
    centres[j] = design.feature(j).centre;
    scales[j] = design.feature(j).scale;
  }
  const double total_weight = weights.sum();
  for (Index j = first; j < design.size(); ++j) {
    auto column = sum.col(j - first).head(j + 1);
    column -= centres[j] * totals.head(j + 1) +
              (totals[j] - centres[j] * total_weight) * centres.head(j + 1);
    column.array() *= scales[j] * scales.head(j + 1).array();
  }
  return sum;
}

// Copies the upper triangle of `columns` into `gram` and mirrors it, in blocks that fit the cache.
void Mirror(const DenseMatrix& columns, Index first, Eigen::Ref<DenseMatrix>& gram) {
  constexpr Index kBlock = 16;
  for (Index left = first; left < gram.cols(); left += kBlock) {
    const Index right = std::min(left + kBlock, gram.cols());
    for (Index j = left; j < right; ++j)
      gram.col(j).head(j + 1) = columns.col(j - first).head(j + 1);
    for (Index i = 0; i < right; ++i) {
      for (Index j = std::max(left, i + 1); j < right; ++j) gram(j, i) = columns(i, j - first);
    }
  }
}

}  // namespace

double FillGram(const Design& design, const Vector& weights, Index first, Precision precision,
                Eigen::Ref<DenseMatrix> gram) {
  const double growth = 4 + std::sqrt(static_cast<double>(design.size()));
  const double double_error = 256 * kEpsilon * growth;
  if (PairwiseCycles(design, first) < TiledCycles(design, first, precision)) {
    Mirror(PairwiseGram(design, weights, first), first, gram);
    return 16 * double_error;
  }
  if (precision == Precision::kSingle) {
    // An outlier that the sample of its column missed can still overflow.
    const DenseMatrix columns = TiledGram(design, weights, first, precision);
    if (std::isfinite(columns.sum())) {
      Mirror(columns, first, gram);
      return std::numeric_limits<float>::epsilon() * growth;
    }
  }
  Mirror(TiledGram(design, weights, first, Precision::kDouble), first, gram);
  return double_error;
}

double GramCycles(const Design& design, Index first, Precision precision) {
  return std::min(PairwiseCycles(design, first), TiledCycles(design, first, precision));
}

}  // namespace scnpg
