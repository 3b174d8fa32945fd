#include "solver/matrix/joint_products.h"

#include <algorithm>
#include <array>
#include <vector>

#include "solver/matrix/block_kernels.h"

namespace scnpg {
namespace {

using kernels::Term;

// A batch of dense columns stays in the first-level cache while each vector passes by.
constexpr Index kTileRows = 512;
constexpr Index kTileEntries = 2048;
constexpr Index kLargestBatch = 32;

// Sparse columns meet the vectors by rows, in bands that stay in the second-level cache. But a band
// is not worth finding in a column that has fewer entries there than this.
constexpr Index kLeastBandRows = 2048;
constexpr Index kLeastEntriesPerBand = 32;

// Measured for each entry and vector. It only decides how many threads are used.
constexpr double kCycles = 0.3;

// The places of some terms, by how they are stored.
struct Sorted {
  Sorted(std::span<const Term> terms, Index begin, Index end) {
    for (Index j = begin; j < end; ++j) {
      if (terms[j].column.rows == nullptr) {
        dense.push_back(j);
      } else {
        sparse.push_back(j);
        sparse_entries += terms[j].column.size;
      }
    }
  }

  Index BandRows(Index rows) const {
    const Index bands = sparse_entries / (kLeastEntriesPerBand * std::ssize(sparse));
    return std::min(rows, std::max(kLeastBandRows, rows / std::max<Index>(bands, 1) + 1));
  }

  // Turning the vectors into rows costs about as much as a dense column does.
  bool ByRows(Index rows) const { return sparse_entries > rows; }

  Subspace dense;
  Subspace sparse;
  Index sparse_entries = 0;
};

double CyclesOf(std::span<const Term> terms, Index vectors) {
  Index entries = 0;
  for (const Term& term : terms) entries += term.column.size;
  return kCycles * static_cast<double>(entries * vectors);
}

Index Padded(Index vectors) {
  return (vectors + kernels::kRowUnit - 1) / kernels::kRowUnit * kernels::kRowUnit;
}

// Calls visit(slices, their places, top row) for tiles of the dense terms in rows [begin, end).
// Entries of a narrower type are widened once, rather than for each vector.
template <typename Visit>
void ForEachTile(std::span<const Term> terms, const Subspace& dense, Index begin, Index end,
                 Visit visit) {
  const Index rows = std::clamp<Index>(end - begin, 1, kTileRows);
  const Index batch = std::min(kTileEntries / rows / 4 * 4, kLargestBatch);
  const bool narrow = !dense.empty() && terms[dense[0]].column.type != ValueType::kFloat64;
  const Vector ones = Vector::Ones(narrow ? rows : 0);
  alignas(kernels::kVectorBytes) std::array<double, kTileEntries> widened;
  std::array<Term, kLargestBatch> slices;
  for (Index top = begin; top < end; top += rows) {
    const Index count = std::min(rows, end - top);
    for (Index first = 0; first < std::ssize(dense); first += batch) {
      const auto places =
          std::span(dense).subspan(first, std::min(batch, std::ssize(dense) - first));
      for (Index k = 0; k < std::ssize(places); ++k) {
        Term& slice = slices[k] = kernels::Slice(terms[places[k]], top, top + count);
        if (!narrow) continue;
        kernels::Expand({slice.column}, 0, count, ones.data(), &widened[k * rows]);
        slice.column = {ValueType::kFloat64, &widened[k * rows], nullptr, count};
      }
      visit(std::span(slices).first(places.size()), places, top);
    }
  }
}

void SparseDots(std::span<const Term> terms, const Sorted& sorted,
                const Eigen::Ref<const DenseMatrix>& v, DenseMatrix& out) {
  const Vector sums = v.colwise().sum();
  if (!sorted.ByRows(v.rows())) {
    for (const Index j : sorted.sparse) {
      for (Index k = 0; k < v.cols(); ++k)
        kernels::Dots({&terms[j], 1}, v.col(k).data(), sums[k], &out(k, j));
    }
    return;
  }
  std::vector<Term> rest;
  for (const Index j : sorted.sparse) rest.push_back(terms[j]);
  DenseMatrix dots = DenseMatrix::Zero(Padded(v.cols()), std::ssize(rest));
  DenseMatrix band = DenseMatrix::Zero(dots.rows(), sorted.BandRows(v.rows()));
  for (Index top = 0; top < v.rows(); top += band.cols()) {
    const Index count = std::min(band.cols(), v.rows() - top);
    band.topLeftCorner(v.cols(), count) = v.middleRows(top, count).transpose();
    for (Index j = 0; j < dots.cols(); ++j) {
      kernels::GatherRows(kernels::TakeFront(rest[j], top + count), top, band.data(), band.rows(),
                          &dots(0, j));
    }
  }
  for (Index j = 0; j < dots.cols(); ++j) {
    out.col(sorted.sparse[j]) = dots.col(j).head(v.cols()) - rest[j].scale * rest[j].centre * sums;
  }
}

void AddSparse(std::span<const Term> terms, const Sorted& sorted, const DenseMatrix& x, Index begin,
               Index end, Eigen::Ref<DenseMatrix>& out) {
  std::vector<Term> rest;
  DenseMatrix multiples = DenseMatrix::Zero(Padded(x.rows()), std::ssize(sorted.sparse));
  Vector constants = Vector::Zero(x.rows());
  for (const Index j : sorted.sparse) {
    multiples.col(std::ssize(rest)).head(x.rows()) = x.col(j);
    rest.push_back(kernels::Slice(terms[j], begin, end));
    constants -= terms[j].scale * terms[j].centre * x.col(j);
  }
  out.middleRows(begin, end - begin).rowwise() += constants.transpose();
  if (!sorted.ByRows(out.rows())) {
    for (Index k = 0; k < x.rows(); ++k) {
      std::vector<Term> own = rest;
      for (Index j = 0; j < multiples.cols(); ++j) own[j].scale *= multiples(k, j);
      kernels::AddTerms(own, 0, &out(0, k));
    }
    return;
  }
  DenseMatrix band(multiples.rows(), sorted.BandRows(out.rows()));
  for (Index top = begin; top < end; top += band.cols()) {
    const Index count = std::min(band.cols(), end - top);
    band.setZero();
    for (Index j = 0; j < multiples.cols(); ++j) {
      kernels::ScatterRows(kernels::TakeFront(rest[j], top + count), top, band.data(), band.rows(),
                           &multiples(0, j));
    }
    out.middleRows(top, count) += band.topLeftCorner(x.rows(), count).transpose();
  }
}

}  // namespace

DenseMatrix JointDots(std::span<const Term> terms, const Eigen::Ref<const DenseMatrix>& v,
                      ThreadTeam& team) {
  DenseMatrix out = DenseMatrix::Zero(v.cols(), std::ssize(terms));
  team.Split(out.cols(), CyclesOf(terms, v.cols()), [&](int64_t begin, int64_t end) {
    const Sorted sorted(terms, begin, end);
    ForEachTile(terms, sorted.dense, 0, v.rows(),
                [&](std::span<const Term> slices, std::span<const Index> places, Index top) {
                  std::array<double, kLargestBatch> dots;
                  for (Index k = 0; k < v.cols(); ++k) {
                    kernels::Dots(slices, v.col(k).data() + top, 0, dots.data());
                    for (size_t j = 0; j < places.size(); ++j) out(k, places[j]) += dots[j];
                  }
                });
    if (!sorted.sparse.empty()) SparseDots(terms, sorted, v, out);
  });
  return out;
}

void AddJointly(std::span<const Term> terms, const DenseMatrix& x, Eigen::Ref<DenseMatrix> out,
                ThreadTeam& team) {
  const Sorted sorted(terms, 0, std::ssize(terms));
  team.Split(out.rows(), CyclesOf(terms, x.rows()), [&](int64_t begin, int64_t end) {
    ForEachTile(terms, sorted.dense, begin, end,
                [&](std::span<Term> slices, std::span<const Index> places, Index top) {
                  for (Index k = 0; k < x.rows(); ++k) {
                    for (size_t j = 0; j < places.size(); ++j) {
                      slices[j].scale = terms[places[j]].scale * x(k, places[j]);
                    }
                    kernels::AddTerms(slices, top, &out(0, k));
                  }
                });
    if (!sorted.sparse.empty()) AddSparse(terms, sorted, x, begin, end, out);
  });
}

}  // namespace scnpg
