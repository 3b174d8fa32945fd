#include "solver/matrix/gram.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <span>
#include <vector>

#include "solver/matrix/block_kernels.h"

namespace scnpg {
namespace {

using kernels::Block;
using kernels::Term;

template <typename T>
constexpr Index kLanes = kernels::kVectorBytes / sizeof(T);

template <typename T>
constexpr Index kPanelWidth = kernels::kPanelVectors * kLanes<T>;

// A band of rows of one panel fills a quarter of a usual second-level cache.
constexpr Index kBandRows = 1024;

double TiledCycles(const Design& design, Index first, Precision precision) {
  const auto size = static_cast<double>(design.size());
  const double products = (size * size - static_cast<double>(first * first)) / 2;
  const double per_row = products / (precision == Precision::kSingle ? 12 : 6) + size / 2;
  return per_row * static_cast<double>(design.rows()) + 4 * design.sparse_entries();
}

double PanelCycles(const Design& design, Index first, Precision precision) {
  // The centre of a dense column may be too large to be taken out afterwards.
  if (design.dense_entries() > 0) return kInfinity;
  const Index width = precision == Precision::kSingle ? kPanelWidth<float> : kPanelWidth<double>;
  const Index bands = design.rows() / kBandRows + 1;
  Index cycles = 0;
  for (Index j = first; j < design.size(); ++j) {
    cycles += (j / width + 1) * (8 * design.term(j).column.size + 60 * bands) + 4 * j;
  }
  return static_cast<double>(cycles) + 10 * design.sparse_entries();
}

// A design's terms and weights, each scaled by a power of two so that products stay within the
// range of single precision.
struct Normalized {
  std::vector<Term> terms;
  Vector weights;
  // What entry (i, j) of their Gram matrix must be multiplied by: factors[i] * factors[j].
  Vector factors;
};

// A term's size is judged by a sample of its entries.
double Magnitude(const Term& term) {
  double largest = std::abs(term.centre);
  kernels::VisitValues(term.column, [&](auto values) {
    for (int64_t k = 0; k < term.column.size; k += 1 + term.column.size / 8) {
      largest = std::max(largest, std::abs(static_cast<double>(values[k])));
    }
  });
  return largest * std::abs(term.scale);
}

Normalized Normalize(const Design& design, const Vector& weights, Precision precision) {
  const auto exponent = [](double value) { return std::isnormal(value) ? std::ilogb(value) : 0; };
  const int root_exponent = exponent(weights.maxCoeff()) / 2;
  // Weights too small to matter would only bring slow subnormal products.
  const double negligible = precision == Precision::kSingle ? 1e-20 : 1e-200;
  Normalized normalized{{}, weights * std::ldexp(1.0, -2 * root_exponent), Vector(design.size())};
  for (double& weight : normalized.weights) weight = weight > negligible ? weight : 0;
  for (Index j = 0; j < design.size(); ++j) {
    Term& term = normalized.terms.emplace_back(design.term(j));
    const int size = exponent(Magnitude(term));
    term.scale = std::ldexp(term.scale, -size);
    normalized.factors[j] = std::ldexp(1.0, size + root_exponent);
  }
  return normalized;
}

template <typename T>
auto AllocateTile(Index count) {
  auto storage = hwy::AllocateAligned<T>(count);
  if (storage == nullptr) throw std::bad_alloc();
  return storage;
}

// One thread's share of the rows. For that share, `AddTiles` and `AddPanels` add to `out` the
// columns from `first` on, down to the diagonal.
struct Share {
  Index part;
  Index parts;
  const Interrupt& interrupt;
};

template <typename T>
void AddTiles(const Normalized& a, Index first, Share share, Block<double> out) {
  const Index rows = a.weights.size();
  const Index size = std::ssize(a.terms);
  // The padding keeps the columns out of each other's cache sets.
  const Index stride = (std::min(kGramTileRows, rows) / kLanes<T> + 1) * kLanes<T>;
  const auto storage = AllocateTile<T>(size * stride);
  const Block<T> tile{storage.get(), size, stride};
  Vector root_weights(rows);

  for (Index top = 0, number = 0; top < rows && !share.interrupt.requested();
       top += kGramTileRows) {
    const Index count = std::min(kGramTileRows, rows - top);
    if (a.weights.segment(top, count).isZero(0) || number++ % share.parts != share.part) continue;
    root_weights.segment(top, count) = a.weights.segment(top, count).cwiseSqrt();
    const Index length = (count + kLanes<T> - 1) / kLanes<T> * kLanes<T>;
    for (Index j = 0; j < size; ++j) {
      kernels::Expand(a.terms[j], top, top + count, root_weights.data(), tile.column(j));
      std::fill(tile.column(j) + count, tile.column(j) + length, T{0});
    }
    kernels::AddProducts(Block<const T>{tile.data, size, stride},
                         Block<const T>{tile.column(first), size - first, stride}, length, 1, first,
                         out);
  }
}

template <typename T>
void WritePanel(std::span<const Term> columns, const double* weights, Index top, T* panel) {
  for (const Term& term : columns) {
    kernels::VisitValues(term.column, [=, rows = term.column.rows, scale = term.scale,
                                       size = term.column.size](auto values) {
      for (int64_t k = 0; k < size; ++k) {
        panel[(rows[k] - top) * kPanelWidth<T>] =
            static_cast<T>(scale * values[k] * weights[rows[k]]);
      }
    });
    ++panel;
  }
}

template <typename T>
void ClearPanel(std::span<const Term> columns, Index top, Index rows, T* panel) {
  Index entries = 0;
  for (const Term& term : columns) entries += term.column.size;
  if (entries > 3 * rows) {
    std::fill_n(panel, rows * kPanelWidth<T>, T{0});
    return;
  }
  for (const Term& term : columns) {
    for (const int32_t row : std::span(term.column.rows, term.column.size))
      panel[(row - top) * kPanelWidth<T>] = 0;
    ++panel;
  }
}

// Writes a panel of a few columns out by rows, and lets each entry of each later column add one of
// those rows. It leaves the centres out.
template <typename T>
void AddPanels(const Normalized& a, Index first, Share share, Block<double> out) {
  constexpr Index kWidth = kPanelWidth<T>;
  const Index rows = a.weights.size();
  const Index size = std::ssize(a.terms);
  const auto panel = AllocateTile<T>(kBandRows * kWidth);
  std::fill_n(panel.get(), std::min(kBandRows, rows) * kWidth, T{0});
  const Index begin = rows * share.part / share.parts;
  const Index end = rows * (share.part + 1) / share.parts;
  std::vector<Term> rest(size);
  std::vector<Term> band(size);
  for (Index j = 0; j < size; ++j) rest[j] = kernels::Slice(a.terms[j], begin, end);

  for (Index top = begin; top < end && !share.interrupt.requested(); top += kBandRows) {
    for (Index j = 0; j < size; ++j) band[j] = kernels::TakeFront(rest[j], top + kBandRows);
    for (Index left = 0; left < size; left += kWidth) {
      const auto columns = std::span(band).subspan(left, std::min(kWidth, size - left));
      WritePanel(columns, a.weights.data(), top, panel.get());
      for (Index j = std::max(left, first); j < size; ++j) {
        kernels::AddPanelRows(band[j], top, panel.get(), std::min(kWidth, j + 1 - left),
                              out.column(j - first) + left);
      }
      ClearPanel(columns, top, std::min(kBandRows, end - top), panel.get());
    }
  }
}

// (a - c)' W (b - d) = a'Wb - d a'W1 - c (b - d)'W1.
void TakeOutCentres(const Normalized& a, Index first, Eigen::Ref<DenseMatrix>& gram) {
  Vector centres(gram.cols());
  Vector totals(gram.cols());
  for (Index j = 0; j < gram.cols(); ++j) {
    const Term stored{a.terms[j].column, 0, a.terms[j].scale};
    kernels::Dots({&stored, 1}, a.weights.data(), 0, &totals[j]);
    centres[j] = a.terms[j].scale * a.terms[j].centre;
  }
  const double total_weight = a.weights.sum();
  for (Index j = first; j < gram.cols(); ++j) {
    gram.col(j).head(j + 1) -= centres[j] * totals.head(j + 1) +
                               (totals[j] - centres[j] * total_weight) * centres.head(j + 1);
  }
}

// Copies the upper triangle of the columns from `first` on to the lower, in blocks that fit the
// cache.
void Mirror(Index first, Eigen::Ref<DenseMatrix>& gram) {
  constexpr Index kBlock = 16;
  for (Index left = first; left < gram.cols(); left += kBlock) {
    const Index right = std::min(left + kBlock, gram.cols());
    for (Index i = 0; i < right; ++i) {
      for (Index j = std::max(left, i + 1); j < right; ++j) gram(j, i) = gram(i, j);
    }
  }
}

template <typename T>
Vector Fill(const Design& design, const Vector& weights, Index first, Eigen::Ref<DenseMatrix>& gram,
            const Interrupt& interrupt) {
  constexpr Precision kPrecision =
      sizeof(T) == sizeof(float) ? Precision::kSingle : Precision::kDouble;
  const Index size = design.size();
  const Index count = size - first;
  const Normalized a = Normalize(design, weights, kPrecision);
  const double tiled_cycles = TiledCycles(design, first, kPrecision);
  const double panel_cycles = PanelCycles(design, first, kPrecision);
  const bool tiled = tiled_cycles <= panel_cycles;

  const Index stretches = (design.rows() - 1) / (tiled ? kGramTileRows : kBandRows) + 1;
  const int parts = static_cast<int>(
      std::min<Index>(design.team().PartsFor(std::min(tiled_cycles, panel_cycles)), stretches));
  std::vector<DenseMatrix> others(parts - 1);
  gram.rightCols(count).setZero();
  design.team().Run(parts, [&](int part) {
    Block<double> out{&gram(0, first), count, gram.outerStride()};
    if (part > 0) out = {others[part - 1].setZero(size, count).data(), count, size};
    (tiled ? AddTiles<T> : AddPanels<T>)(a, first, {part, parts, interrupt}, out);
  });
  for (const DenseMatrix& other : others) gram.rightCols(count) += other;

  // Errors are relative to the sums as they were taken, and add up like a random matrix's entries.
  const double unit =
      kPrecision == Precision::kSingle ? std::numeric_limits<float>::epsilon() : 256 * kEpsilon;
  Vector errors = gram.diagonal().tail(count);
  if (!tiled) TakeOutCentres(a, first, gram);
  errors =
      unit * (4 + std::sqrt(static_cast<double>(size))) *
      errors.cwiseMax(gram.diagonal().tail(count)).cwiseProduct(a.factors.tail(count).cwiseAbs2());
  for (Index j = first; j < size; ++j) {
    gram.col(j).head(j + 1).array() *= a.factors.head(j + 1).array() * a.factors[j];
  }
  Mirror(first, gram);
  return errors;
}

}  // namespace

Vector FillGram(const Design& design, const Vector& weights, Index first, Precision precision,
                Eigen::Ref<DenseMatrix> gram, const Interrupt& interrupt) {
  if (precision == Precision::kSingle) {
    Vector errors = Fill<float>(design, weights, first, gram, interrupt);
    // An outlier that the sample of its column missed can still overflow.
    if (errors.allFinite()) return errors;
  }
  return Fill<double>(design, weights, first, gram, interrupt);
}

double GramCycles(const Design& design, Index first, Precision precision) {
  return std::min(PanelCycles(design, first, precision), TiledCycles(design, first, precision));
}

}  // namespace scnpg
