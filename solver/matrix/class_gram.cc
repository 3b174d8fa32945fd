#include "solver/matrix/class_gram.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <vector>

#include "solver/matrix/block_kernels.h"
#include "solver/matrix/gram.h"

namespace scnpg {
namespace {

using kernels::Block;

constexpr Index kFloatLanes = kernels::kVectorBytes / sizeof(float);

// Links below this share of the greatest would only bring slow subnormal products.
constexpr double kNegligibleLink = 1e-10;

// Sets the columns from `first` on, down to the diagonal, to -B'B, where B has each coordinate's
// column times its output's links. `sizes` keeps the columns within the range of single precision.
void FillBetweenOutputs(const StackedDesign& design, const Vector& links, const Vector& sizes,
                        Index first, Eigen::Ref<DenseMatrix>& gram, const Interrupt& interrupt) {
  const Index rows = design.columns().rows();
  const Index size = design.size();
  const Vector scales = (links.array() > kNegligibleLink * links.maxCoeff()).select(links, 0);
  // The padding keeps the columns out of each other's cache sets.
  const Index stride = (std::min(kGramTileRows, rows) / kFloatLanes + 1) * kFloatLanes;
  std::vector<float> storage(size * stride + kFloatLanes);
  void* start = storage.data();
  size_t space = storage.size() * sizeof(float);
  const Block<float> tile{static_cast<float*>(std::align(kernels::kVectorBytes, 1, start, space)),
                          size, stride};

  gram.rightCols(size - first).setZero();
  for (Index top = 0; top < rows && !interrupt.requested(); top += kGramTileRows) {
    const Index count = std::min(kGramTileRows, rows - top);
    const Index length = (count + kFloatLanes - 1) / kFloatLanes * kFloatLanes;
    for (Index j = 0; j < size; ++j) {
      kernels::Term term = design.columns().term(design.column(j));
      term.scale /= sizes[j];
      kernels::Expand(term, top, top + count, &scales[design.output(j) * rows], tile.column(j));
      std::fill(tile.column(j) + count, tile.column(j) + length, 0.0F);
    }
    kernels::AddProducts(Block<const float>{tile.data, size, stride},
                         Block<const float>{tile.column(first), size - first, stride}, length, -1,
                         first, {&gram(0, first), size - first, gram.outerStride()});
  }
  for (Index j = first; j < size; ++j)
    gram.col(j).head(j + 1).array() *= sizes[j] * sizes.head(j + 1).array();
}

}  // namespace

// Within one output the weights are used as they are. As a difference of the links' products they
// would lose their digits in rows that are well classified.
Vector FillClassGram(const StackedDesign& design, const Vector& weights, const Vector& links,
                     Index first, Eigen::Ref<DenseMatrix> gram, const Interrupt& interrupt) {
  const Index rows = design.columns().rows();
  const Index size = design.size();
  Vector diagonal(size);
  diagonal << gram.diagonal().head(first),
      design.Select(Where(size, [=](Index j) { return j >= first; })).SumsOfSquares(weights);
  FillBetweenOutputs(design, links, (diagonal.array() > 0).select(diagonal.cwiseSqrt(), 1), first,
                     gram, interrupt);

  Index top = 0;
  for (const auto& [coordinates, columns] : design.Parts()) {
    const Index kept = std::ranges::lower_bound(coordinates, first) - coordinates.begin();
    if (kept < columns.size()) {
      DenseMatrix own(columns.size(), columns.size());
      FillGram(columns, weights.segment(top, rows), kept, Precision::kSingle, own, interrupt);
      for (Index j = kept; j < columns.size(); ++j)
        gram.col(coordinates[j])(coordinates) = own.col(j);
    }
    top += rows;
  }
  for (Index j = first; j < size; ++j) gram.row(j).head(j) = gram.col(j).head(j).transpose();
  return std::numeric_limits<float>::epsilon() * (4 + std::sqrt(static_cast<double>(size))) *
         diagonal.tail(size - first);
}

double ClassGramCycles(const Design& flat, Index first) {
  const auto size = static_cast<double>(flat.size());
  return ((size * size - static_cast<double>(first * first)) / 20 + size) *
         static_cast<double>(flat.rows());
}

}  // namespace scnpg
