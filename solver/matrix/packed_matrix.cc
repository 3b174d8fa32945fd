#include "solver/matrix/packed_matrix.h"

#include <algorithm>
#include <cstdint>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/matrix/packed_matrix.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace scnpg::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int64_t kPanelRows = PackedMatrix::kPanelRows;
using Tag = hn::CappedTag<float, kPanelRows>;

// The sums of one vector for the same lanes of two panels.
class TwoSums {
 public:
  using Lanes = hn::Vec<Tag>;

  TwoSums() : first_(hn::Zero(Tag())), second_(first_) {}

  HWY_INLINE void Add(Lanes first, Lanes second, float multiple) {
    first_ = hn::MulAdd(first, hn::Set(Tag(), multiple), first_);
    second_ = hn::MulAdd(second, hn::Set(Tag(), multiple), second_);
  }
  HWY_INLINE void Add(const TwoSums& other) {
    first_ = hn::Add(first_, other.first_);
    second_ = hn::Add(second_, other.second_);
  }
  HWY_INLINE void Store(float* first, float* second) const {
    hn::StoreU(first_, Tag(), first);
    hn::StoreU(second_, Tag(), second);
  }

 private:
  Lanes first_;
  Lanes second_;
};

struct Operands {
  const float* panels;
  int64_t rows;
  int64_t columns;
  const float* v;
  int64_t v_stride;
  float* out;
};

// The rows from `upper` and from `lower` on. A single vector takes two columns at a time, so that
// its sums need not wait for each other.
template <int kVectors>
HWY_INLINE void MultiplyLanes(const Operands& a, int64_t upper, int64_t lower) {
  const auto source = [&](int64_t row) {
    return a.panels + row / kPanelRows * kPanelRows * a.columns + row % kPanelRows;
  };
  const float* const first = source(upper);
  const float* const second = source(lower);
  const auto load = [](const float* panel, int64_t j)
                        HWY_ATTR { return hn::Load(Tag(), panel + j * kPanelRows); };
  TwoSums sums0;
  TwoSums sums1;
  TwoSums sums2;
  TwoSums sums3;
  TwoSums sums4;
  int64_t j = 0;
  if constexpr (kVectors == 1) {
    for (; j + 1 < a.columns; j += 2) {
      sums0.Add(load(first, j), load(second, j), a.v[j]);
      sums1.Add(load(first, j + 1), load(second, j + 1), a.v[j + 1]);
    }
    sums0.Add(sums1);
  }
  for (; j < a.columns; ++j) {
    const auto one = load(first, j);
    const auto other = load(second, j);
    sums0.Add(one, other, a.v[j]);
    if constexpr (kVectors > 1) sums1.Add(one, other, a.v[a.v_stride + j]);
    if constexpr (kVectors > 2) sums2.Add(one, other, a.v[2 * a.v_stride + j]);
    if constexpr (kVectors > 3) sums3.Add(one, other, a.v[3 * a.v_stride + j]);
    if constexpr (kVectors > 4) sums4.Add(one, other, a.v[4 * a.v_stride + j]);
  }
  sums0.Store(a.out + upper, a.out + lower);
  if constexpr (kVectors > 1) sums1.Store(a.out + a.rows + upper, a.out + a.rows + lower);
  if constexpr (kVectors > 2) sums2.Store(a.out + 2 * a.rows + upper, a.out + 2 * a.rows + lower);
  if constexpr (kVectors > 3) sums3.Store(a.out + 3 * a.rows + upper, a.out + 3 * a.rows + lower);
  if constexpr (kVectors > 4) sums4.Store(a.out + 4 * a.rows + upper, a.out + 4 * a.rows + lower);
}

// Ten sums, two operands and a multiple fit the sixteen registers of AVX2. At the bottom edge the
// last rows stand in for the missing ones.
void MultiplyKernel(const float* panels, int64_t rows, int64_t columns, const float* v,
                    int64_t v_stride, int64_t vectors, float* out) {
  constexpr int64_t kMostVectors = 5;
  const auto width = static_cast<int64_t>(hn::Lanes(Tag()));
  const int64_t rounds = (vectors + kMostVectors - 1) / kMostVectors;
  for (int64_t upper = 0; upper < rows; upper += 2 * width) {
    const int64_t lower = std::min(upper + width, rows - width);
    for (int64_t round = 0; round < rounds; ++round) {
      const int64_t first = vectors * round / rounds;
      const Operands a{panels, rows, columns, v + first * v_stride, v_stride, out + first * rows};
      switch (vectors * (round + 1) / rounds - first) {
        case 1:
          MultiplyLanes<1>(a, upper, lower);
          break;
        case 2:
          MultiplyLanes<2>(a, upper, lower);
          break;
        case 3:
          MultiplyLanes<3>(a, upper, lower);
          break;
        case 4:
          MultiplyLanes<4>(a, upper, lower);
          break;
        default:
          MultiplyLanes<kMostVectors>(a, upper, lower);
      }
    }
  }
}

}  // namespace
}  // namespace scnpg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg {

HWY_EXPORT(MultiplyKernel);

PackedMatrix::PackedMatrix(const Eigen::MatrixXf& entries, bool transposed) {
  using Panel = Eigen::Map<Eigen::Matrix<float, kPanelRows, Eigen::Dynamic>>;
  constexpr size_t kLine = kPanelRows * sizeof(float);
  const Index rows = transposed ? entries.cols() : entries.rows();
  columns_ = transposed ? entries.rows() : entries.cols();
  padded_rows_ = (rows + kPanelRows - 1) / kPanelRows * kPanelRows;
  storage_.resize(padded_rows_ * columns_ + kPanelRows);
  first_ =
      static_cast<Index>(-reinterpret_cast<uintptr_t>(storage_.data()) % kLine / sizeof(float));
  for (Index top = 0; top < rows; top += kPanelRows) {
    Panel panel(&storage_[first_ + top * columns_], kPanelRows, columns_);
    if (top + kPanelRows > rows) {
      panel.topRows(rows - top) = transposed
                                      ? Eigen::MatrixXf(entries.rightCols(rows - top).transpose())
                                      : Eigen::MatrixXf(entries.bottomRows(rows - top));
    } else if (transposed) {
      panel = entries.middleCols<kPanelRows>(top).transpose();
    } else {
      panel = entries.middleRows<kPanelRows>(top);
    }
  }
}

void PackedMatrix::Multiply(const Eigen::MatrixXf& v, Eigen::MatrixXf& out) const {
  out.resize(padded_rows_, v.cols());
  HWY_DYNAMIC_DISPATCH(MultiplyKernel)(&storage_[first_], padded_rows_, columns_, v.data(),
                                       v.rows(), v.cols(), out.data());
}

}  // namespace scnpg
#endif  // HWY_ONCE
