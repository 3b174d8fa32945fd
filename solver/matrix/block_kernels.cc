#include "solver/matrix/block_kernels.h"

#include <algorithm>
#include <array>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/matrix/block_kernels.cc"
#include <hwy/foreach_target.h>  // NOLINT(misc-header-include-cycle)
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace scnpg::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Wider vectors than kVectorBytes could read past a column's end.
template <typename T>
using Tag = hn::CappedTag<T, kVectorBytes / sizeof(T)>;

// The running dot products of one column with four others.
template <typename T>
class FourDots {
 public:
  using Lanes = hn::Vec<Tag<T>>;

  FourDots() : sum0_(hn::Zero(Tag<T>())), sum1_(sum0_), sum2_(sum0_), sum3_(sum0_) {}

  void Add(Lanes a0, Lanes a1, Lanes a2, Lanes a3, Lanes b) {
    sum0_ = hn::MulAdd(a0, b, sum0_);
    sum1_ = hn::MulAdd(a1, b, sum1_);
    sum2_ = hn::MulAdd(a2, b, sum2_);
    sum3_ = hn::MulAdd(a3, b, sum3_);
  }

  void Store(T* out) const {
    const size_t width = hn::Lanes(Tag<T>());
    hn::StoreU(sum0_, Tag<T>(), out);
    hn::StoreU(sum1_, Tag<T>(), out + width);
    hn::StoreU(sum2_, Tag<T>(), out + 2 * width);
    hn::StoreU(sum3_, Tag<T>(), out + 3 * width);
  }

  // Adds the first `count` of them, times `factor`, to `out`.
  HWY_INLINE void AddTo(double factor, int64_t count, double* out) const {
    out[0] += factor * Sum(sum0_);
    if (count > 1) out[1] += factor * Sum(sum1_);
    if (count > 2) out[2] += factor * Sum(sum2_);
    if (count > 3) out[3] += factor * Sum(sum3_);
  }

 private:
  static double Sum(Lanes v) { return hn::GetLane(hn::SumOfLanes(Tag<T>(), v)); }

  Lanes sum0_;
  Lanes sum1_;
  Lanes sum2_;
  Lanes sum3_;
};

// The products of columns i to i + 3 of `a` with columns j to j + 2 of `b`. The twelve sums and
// four operands fill the sixteen registers of AVX2. At an edge, the last column is repeated in
// place of the missing ones.
template <typename T>
HWY_INLINE void AddTile(Block<const T> a, int64_t i, Block<const T> b, int64_t j, int64_t length,
                        double factor, Block<double> out) {
  const Tag<T> d;
  const T* const a0 = a.column(i);
  const T* const a1 = a.column(std::min(i + 1, a.count - 1));
  const T* const a2 = a.column(std::min(i + 2, a.count - 1));
  const T* const a3 = a.column(std::min(i + 3, a.count - 1));
  const T* const b0 = b.column(j);
  const T* const b1 = b.column(std::min(j + 1, b.count - 1));
  const T* const b2 = b.column(std::min(j + 2, b.count - 1));
  FourDots<T> dots0;
  FourDots<T> dots1;
  FourDots<T> dots2;
  for (int64_t k = 0; k < length; k += static_cast<int64_t>(hn::Lanes(d))) {
    const auto v0 = hn::LoadU(d, a0 + k);
    const auto v1 = hn::LoadU(d, a1 + k);
    const auto v2 = hn::LoadU(d, a2 + k);
    const auto v3 = hn::LoadU(d, a3 + k);
    dots0.Add(v0, v1, v2, v3, hn::LoadU(d, b0 + k));
    dots1.Add(v0, v1, v2, v3, hn::LoadU(d, b1 + k));
    dots2.Add(v0, v1, v2, v3, hn::LoadU(d, b2 + k));
  }
  dots0.AddTo(factor, a.count - i, out.column(j) + i);
  if (j + 1 < b.count) dots1.AddTo(factor, a.count - i, out.column(j + 1) + i);
  if (j + 2 < b.count) dots2.AddTo(factor, a.count - i, out.column(j + 2) + i);
}

template <typename T>
void AddProductsOf(Block<const T> a, Block<const T> b, int64_t length, double factor, int64_t band,
                   Block<double> out) {
  // A panel of `b` stays in the second-level cache, and four columns of `a` in the first.
  constexpr int64_t kPanel = 96;
  for (int64_t panel = 0; panel < b.count; panel += kPanel) {
    const int64_t panel_end = std::min(b.count, panel + kPanel);
    for (int64_t i = 0; i < std::min(a.count, panel_end + band); i += 4) {
      for (int64_t j = std::max(panel, (i - band) / 3 * 3); j < panel_end; j += 3) {
        AddTile(a, i, b, j, length, factor, out);
      }
    }
  }
}

void AddFloatProducts(Block<const float> a, Block<const float> b, int64_t length, double factor,
                      int64_t band, Block<double> out) {
  AddProductsOf(a, b, length, factor, band, out);
}

void AddDoubleProducts(Block<const double> a, Block<const double> b, int64_t length, double factor,
                       int64_t band, Block<double> out) {
  AddProductsOf(a, b, length, factor, band, out);
}

// Three vectors of one column, to which multiples of three others are added.
class ThreeSums {
 public:
  using Lanes = hn::Vec<Tag<double>>;

  ThreeSums() : sum0_(hn::Zero(Tag<double>())), sum1_(sum0_), sum2_(sum0_) {}

  void Add(Lanes a0, Lanes a1, Lanes a2, double multiple) {
    const Lanes b = hn::Set(Tag<double>(), multiple);
    sum0_ = hn::MulAdd(a0, b, sum0_);
    sum1_ = hn::MulAdd(a1, b, sum1_);
    sum2_ = hn::MulAdd(a2, b, sum2_);
  }

  HWY_INLINE void AddTo(double factor, double* out) const {
    const Tag<double> d;
    for (const Lanes sum : {sum0_, sum1_, sum2_}) {
      hn::StoreU(hn::MulAdd(sum, hn::Set(d, factor), hn::LoadU(d, out)), d, out);
      out += hn::Lanes(d);
    }
  }

 private:
  Lanes sum0_;
  Lanes sum1_;
  Lanes sum2_;
};

// Four columns of `out` at a time. Past its last, the padding of `a` is read and nothing is stored.
void AddOuterProductsKernel(Block<const double> a, double factor, Block<double> out) {
  const Tag<double> d;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  for (int64_t j = 0; j < out.count; j += 4) {
    for (int64_t i = 0; i < out.stride; i += 3 * width) {
      ThreeSums sums0;
      ThreeSums sums1;
      ThreeSums sums2;
      ThreeSums sums3;
      for (int64_t k = 0; k < a.count; ++k) {
        const double* const column = a.column(k);
        const auto a0 = hn::LoadU(d, column + i);
        const auto a1 = hn::LoadU(d, column + i + width);
        const auto a2 = hn::LoadU(d, column + i + 2 * width);
        sums0.Add(a0, a1, a2, column[j]);
        sums1.Add(a0, a1, a2, column[j + 1]);
        sums2.Add(a0, a1, a2, column[j + 2]);
        sums3.Add(a0, a1, a2, column[j + 3]);
      }
      sums0.AddTo(factor, out.column(j) + i);
      if (j + 1 < out.count) sums1.AddTo(factor, out.column(j + 1) + i);
      if (j + 2 < out.count) sums2.AddTo(factor, out.column(j + 2) + i);
      if (j + 3 < out.count) sums3.AddTo(factor, out.column(j + 3) + i);
    }
  }
}

template <typename T, typename Values>
void AddPanelRowsOf(const Term& term, Values values, int64_t first_row, const T* panel,
                    int64_t count, double* HWY_RESTRICT out) {
  constexpr int64_t kRowLength = kPanelVectors * kVectorBytes / sizeof(T);
  const Tag<T> d;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  std::array<T, kRowLength> sums;
  for (int64_t left = 0; left < count; left += 4 * width) {
    FourDots<T> dots;
    for (int64_t k = 0; k < term.column.size; ++k) {
      const T* const row = panel + (term.column.rows[k] - first_row) * kRowLength + left;
      dots.Add(hn::LoadU(d, row), hn::LoadU(d, row + width), hn::LoadU(d, row + 2 * width),
               hn::LoadU(d, row + 3 * width), hn::Set(d, static_cast<T>(term.scale * values[k])));
    }
    dots.Store(&sums[left]);
  }
#pragma omp simd
  for (int64_t i = 0; i < count; ++i) out[i] += sums[i];
}

void AddFloatPanelRows(const Term& term, int64_t first_row, const float* panel, int64_t count,
                       double* out) {
  VisitValues(term.column, [&](auto a) { AddPanelRowsOf(term, a, first_row, panel, count, out); });
}

void AddDoublePanelRows(const Term& term, int64_t first_row, const double* panel, int64_t count,
                        double* out) {
  VisitValues(term.column, [&](auto a) { AddPanelRowsOf(term, a, first_row, panel, count, out); });
}

using RowTag = hn::CappedTag<double, kRowUnit>;

// Calls visit(count of vectors, first number) on stretches of a row that fit the registers.
template <typename Visit>
HWY_INLINE void ForEachStretch(int64_t length, Visit visit) {
  const auto width = static_cast<int64_t>(hn::Lanes(RowTag()));
  int64_t left = 0;
  for (; left + 3 * width <= length; left += 3 * width)
    visit(std::integral_constant<int, 3>(), left);
  if (length - left == 2 * width) visit(std::integral_constant<int, 2>(), left);
  if (length - left == width) visit(std::integral_constant<int, 1>(), left);
}

template <int kVectors, typename Values>
void GatherStretch(const Term& term, Values values, int64_t first_row, const double* band,
                   int64_t length, double* row) {
  const RowTag d;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  auto sum0 = hn::Zero(d);
  auto sum1 = sum0;
  auto sum2 = sum0;
  for (int64_t k = 0; k < term.column.size; ++k) {
    const double* const source = band + (term.column.rows[k] - first_row) * length;
    const auto entry = hn::Set(d, static_cast<double>(values[k]));
    sum0 = hn::MulAdd(entry, hn::LoadU(d, source), sum0);
    if constexpr (kVectors > 1) sum1 = hn::MulAdd(entry, hn::LoadU(d, source + width), sum1);
    if constexpr (kVectors > 2) sum2 = hn::MulAdd(entry, hn::LoadU(d, source + 2 * width), sum2);
  }
  const auto scale = hn::Set(d, term.scale);
  hn::StoreU(hn::MulAdd(scale, sum0, hn::LoadU(d, row)), d, row);
  if constexpr (kVectors > 1)
    hn::StoreU(hn::MulAdd(scale, sum1, hn::LoadU(d, row + width)), d, row + width);
  if constexpr (kVectors > 2)
    hn::StoreU(hn::MulAdd(scale, sum2, hn::LoadU(d, row + 2 * width)), d, row + 2 * width);
}

template <int kVectors, typename Values>
void ScatterStretch(const Term& term, Values values, int64_t first_row, double* band,
                    int64_t length, const double* row) {
  const RowTag d;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  const auto scale = hn::Set(d, term.scale);
  const auto row0 = hn::Mul(scale, hn::LoadU(d, row));
  const auto row1 = hn::Mul(scale, hn::LoadU(d, row + (kVectors > 1 ? width : 0)));
  const auto row2 = hn::Mul(scale, hn::LoadU(d, row + (kVectors > 2 ? 2 * width : 0)));
  const int32_t* const rows = term.column.rows;
  for (int64_t k = 0, size = term.column.size; k < size; ++k) {
    double* const out = band + (rows[k] - first_row) * length;
    const auto entry = hn::Set(d, static_cast<double>(values[k]));
    hn::StoreU(hn::MulAdd(entry, row0, hn::LoadU(d, out)), d, out);
    if constexpr (kVectors > 1)
      hn::StoreU(hn::MulAdd(entry, row1, hn::LoadU(d, out + width)), d, out + width);
    if constexpr (kVectors > 2)
      hn::StoreU(hn::MulAdd(entry, row2, hn::LoadU(d, out + 2 * width)), d, out + 2 * width);
  }
}

void GatherRowsKernel(const Term& term, int64_t first_row, const double* band, int64_t length,
                      double* row) {
  VisitValues(term.column, [&](auto values) {
    ForEachStretch(length, [&](auto vectors, int64_t left) {
      GatherStretch<vectors.value>(term, values, first_row, band + left, length, row + left);
    });
  });
}

void ScatterRowsKernel(const Term& term, int64_t first_row, double* band, int64_t length,
                       const double* row) {
  VisitValues(term.column, [&](auto values) {
    ForEachStretch(length, [&](auto vectors, int64_t left) {
      ScatterStretch<vectors.value>(term, values, first_row, band + left, length, row + left);
    });
  });
}

// Both substitutions take four columns at a time, over the rows above them that fill whole vectors.
constexpr int64_t kSolveGroup = 4;

void SubstituteForward(Block<const double> r, const double* inverse_diagonal, double* x) {
  const Tag<double> d;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  for (int64_t first = 0; first < r.count; first += kSolveGroup) {
    const int64_t last = std::min(first + kSolveGroup, r.count) - 1;
    const double* const r0 = r.column(first);
    const double* const r1 = r.column(std::min(first + 1, last));
    const double* const r2 = r.column(std::min(first + 2, last));
    const double* const r3 = r.column(last);
    FourDots<double> dots;
    int64_t done = 0;
    for (; done + width <= first; done += width) {
      dots.Add(hn::LoadU(d, r0 + done), hn::LoadU(d, r1 + done), hn::LoadU(d, r2 + done),
               hn::LoadU(d, r3 + done), hn::LoadU(d, x + done));
    }
    dots.AddTo(-1, last + 1 - first, x + first);
    for (int64_t j = first; j <= last; ++j) {
      double value = x[j];
      for (int64_t i = done; i < j; ++i) value -= r.column(j)[i] * x[i];
      x[j] = value * inverse_diagonal[j];
    }
  }
}

void SubstituteBackward(Block<const double> r, const double* inverse_diagonal, double* x) {
  const Tag<double> d;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  for (int64_t end = r.count; end > 0; end -= kSolveGroup) {
    const int64_t first = std::max<int64_t>(end - kSolveGroup, 0);
    const int64_t whole = first / width * width;
    for (int64_t j = end - 1; j >= first; --j) {
      const double value = x[j] *= inverse_diagonal[j];
      for (int64_t i = whole; i < j; ++i) x[i] -= r.column(j)[i] * value;
    }
    if (whole == 0) continue;
    const auto x0 = hn::Set(d, x[first]);
    const auto x1 = hn::Set(d, x[first + 1]);
    const auto x2 = hn::Set(d, x[first + 2]);
    const auto x3 = hn::Set(d, x[first + 3]);
    for (int64_t i = 0; i < whole; i += width) {
      auto rest = hn::NegMulAdd(hn::LoadU(d, r.column(first) + i), x0, hn::LoadU(d, x + i));
      rest = hn::NegMulAdd(hn::LoadU(d, r.column(first + 1) + i), x1, rest);
      rest = hn::NegMulAdd(hn::LoadU(d, r.column(first + 2) + i), x2, rest);
      hn::StoreU(hn::NegMulAdd(hn::LoadU(d, r.column(first + 3) + i), x3, rest), d, x + i);
    }
  }
}

void AddOuterProductKernel(const double* v, double factor, Block<double> out) {
  const Tag<double> d;
  for (int64_t j = 0; j < out.count; ++j) {
    const auto multiple = hn::Set(d, factor * v[j]);
    double* const column = out.column(j);
    for (int64_t i = 0; i < out.count; i += static_cast<int64_t>(hn::Lanes(d))) {
      hn::StoreU(hn::MulAdd(hn::LoadU(d, v + i), multiple, hn::LoadU(d, column + i)), d,
                 column + i);
    }
  }
}

void SolveFactoredKernel(Block<const double> r, const double* inverse_diagonal, double* x) {
  SubstituteForward(r, inverse_diagonal, x);
  SubstituteBackward(r, inverse_diagonal, x);
}

}  // namespace
}  // namespace scnpg::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg::kernels {

HWY_EXPORT(AddFloatProducts);
HWY_EXPORT(AddDoubleProducts);
HWY_EXPORT(AddOuterProductsKernel);
HWY_EXPORT(AddOuterProductKernel);
HWY_EXPORT(AddFloatPanelRows);
HWY_EXPORT(AddDoublePanelRows);
HWY_EXPORT(GatherRowsKernel);
HWY_EXPORT(ScatterRowsKernel);
HWY_EXPORT(SolveFactoredKernel);

void AddProducts(Block<const float> a, Block<const float> b, int64_t length, double factor,
                 int64_t band, Block<double> out) {
  HWY_DYNAMIC_DISPATCH(AddFloatProducts)(a, b, length, factor, band, out);
}

void AddProducts(Block<const double> a, Block<const double> b, int64_t length, double factor,
                 int64_t band, Block<double> out) {
  HWY_DYNAMIC_DISPATCH(AddDoubleProducts)(a, b, length, factor, band, out);
}

void AddOuterProducts(Block<const double> a, double factor, Block<double> out) {
  HWY_DYNAMIC_DISPATCH(AddOuterProductsKernel)(a, factor, out);
}

void AddOuterProduct(const double* v, double factor, Block<double> out) {
  HWY_DYNAMIC_DISPATCH(AddOuterProductKernel)(v, factor, out);
}

void AddPanelRows(const Term& term, int64_t first_row, const float* panel, int64_t count,
                  double* out) {
  if (term.column.size > 0)
    HWY_DYNAMIC_DISPATCH(AddFloatPanelRows)(term, first_row, panel, count, out);
}

void AddPanelRows(const Term& term, int64_t first_row, const double* panel, int64_t count,
                  double* out) {
  if (term.column.size > 0)
    HWY_DYNAMIC_DISPATCH(AddDoublePanelRows)(term, first_row, panel, count, out);
}

void GatherRows(const Term& term, int64_t first_row, const double* band, int64_t length,
                double* row) {
  HWY_DYNAMIC_DISPATCH(GatherRowsKernel)(term, first_row, band, length, row);
}

void ScatterRows(const Term& term, int64_t first_row, double* band, int64_t length,
                 const double* row) {
  HWY_DYNAMIC_DISPATCH(ScatterRowsKernel)(term, first_row, band, length, row);
}

void SolveFactored(Block<const double> r, const double* inverse_diagonal, double* x) {
  HWY_DYNAMIC_DISPATCH(SolveFactoredKernel)(r, inverse_diagonal, x);
}

}  // namespace scnpg::kernels
#endif  // HWY_ONCE
