#include "solver/matrix/column_kernels.h"

#include <algorithm>
#include <type_traits>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/matrix/column_kernels.cc"
#include <hwy/foreach_target.h>  // NOLINT(misc-header-include-cycle)
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace scnpg::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::ScalableTag<double>;
using Lanes = hn::Vec<Doubles>;
constexpr Doubles kD;

// Dense terms are taken four at a time, so that they share their loads of the other vector.
constexpr size_t kGroup = 4;

int64_t Width() { return static_cast<int64_t>(hn::Lanes(kD)); }
double Sum(Lanes v) { return hn::GetLane(hn::SumOfLanes(kD, v)); }

Lanes Load(const double* values, int64_t i) { return hn::LoadU(kD, values + i); }
Lanes Load(const float* values, int64_t i) {
  return hn::PromoteTo(kD, hn::LoadU(hn::Rebind<float, Doubles>(), values + i));
}
Lanes Load(const uint8_t* values, int64_t i) {
#if HWY_TARGET <= HWY_AVX3
  // A shuffle within blocks is much cheaper than widening across them.
  const hn::RebindToSigned<Doubles> words;
  int64_t bytes = 0;
  hwy::CopyBytes<sizeof(bytes)>(values + i, &bytes);
  const auto own_byte = hn::Or(hn::Iota(words, 0), hn::Set(words, ~int64_t{0xFF}));
  return hn::ConvertTo(kD, hn::TableLookupBytesOr0(hn::Set(words, bytes), own_byte));
#else
  const auto bytes = hn::LoadU(hn::Rebind<uint8_t, Doubles>(), values + i);
  return hn::PromoteTo(kD, hn::PromoteTo(hn::Rebind<int32_t, Doubles>(), bytes));
#endif
}
Lanes Load(Ones /*values*/, int64_t /*i*/) { return hn::Set(kD, 1); }

void Store(Lanes v, double* out) { hn::StoreU(v, kD, out); }
void Store(Lanes v, float* out) {
  const hn::Rebind<float, Doubles> floats;
  hn::StoreU(hn::DemoteTo(floats, v), floats, out);
}

// A dense column less its centre.
template <typename Values>
class Centred {
 public:
  Centred(const Column& column, double centre) : centre_(centre) {
    if constexpr (std::is_pointer_v<Values>) values_ = static_cast<Values>(column.values);
  }
  explicit Centred(const Term& term) : Centred(term.column, term.centre) {}

  Lanes lanes(int64_t i) const { return hn::Sub(Load(values_, i), hn::Set(kD, centre_)); }
  double operator[](int64_t i) const { return values_[i] - centre_; }

 private:
  Values values_{};
  double centre_;
};

bool BeginsDenseGroup(std::span<const Term> terms) {
  return terms.size() >= kGroup && terms[0].column.rows == nullptr &&
         terms[1].column.rows == nullptr && terms[2].column.rows == nullptr &&
         terms[3].column.rows == nullptr;
}

template <typename Values>
HWY_INLINE double SparseDot(const Column& column, Values values, const double* v) {
  const int32_t* rows = column.rows;
  double even = 0;
  double odd = 0;
  int64_t k = 0;
  for (; k + 4 <= column.size; k += 4) {
    even += values[k] * v[rows[k]] + values[k + 2] * v[rows[k + 2]];
    odd += values[k + 1] * v[rows[k + 1]] + values[k + 3] * v[rows[k + 3]];
  }
  for (; k < column.size; ++k) even += values[k] * v[rows[k]];
  return even + odd;
}

template <typename Values>
double DenseDot(const Term& term, const double* v) {
  const Centred<Values> a(term);
  const int64_t n = term.column.size;
  Lanes even = hn::Zero(kD);
  Lanes odd = hn::Zero(kD);
  int64_t i = 0;
  for (; i + 2 * Width() <= n; i += 2 * Width()) {
    even = hn::MulAdd(a.lanes(i), Load(v, i), even);
    odd = hn::MulAdd(a.lanes(i + Width()), Load(v, i + Width()), odd);
  }
  double sum = Sum(hn::Add(even, odd));
  for (; i < n; ++i) sum += a[i] * v[i];
  return sum;
}

template <typename Values>
void DenseGroupDots(const Term* terms, const double* v, double* out) {
  const Centred<Values> a(terms[0]);
  const Centred<Values> b(terms[1]);
  const Centred<Values> c(terms[2]);
  const Centred<Values> d(terms[3]);
  const int64_t n = terms[0].column.size;
  Lanes sum_a = hn::Zero(kD);
  Lanes sum_b = sum_a;
  Lanes sum_c = sum_a;
  Lanes sum_d = sum_a;
  int64_t i = 0;
  for (; i + Width() <= n; i += Width()) {
    const Lanes shared = Load(v, i);
    sum_a = hn::MulAdd(a.lanes(i), shared, sum_a);
    sum_b = hn::MulAdd(b.lanes(i), shared, sum_b);
    sum_c = hn::MulAdd(c.lanes(i), shared, sum_c);
    sum_d = hn::MulAdd(d.lanes(i), shared, sum_d);
  }
  if (i < n && i > 0) {
    // The last vector overlaps the one before, and the rows that they share count once.
    const int64_t last = n - Width();
    const Lanes shared = hn::IfThenZeroElse(hn::FirstN(kD, i - last), Load(v, last));
    sum_a = hn::MulAdd(a.lanes(last), shared, sum_a);
    sum_b = hn::MulAdd(b.lanes(last), shared, sum_b);
    sum_c = hn::MulAdd(c.lanes(last), shared, sum_c);
    sum_d = hn::MulAdd(d.lanes(last), shared, sum_d);
    i = n;
  }
  double dot_a = Sum(sum_a);
  double dot_b = Sum(sum_b);
  double dot_c = Sum(sum_c);
  double dot_d = Sum(sum_d);
  for (; i < n; ++i) {
    dot_a += a[i] * v[i];
    dot_b += b[i] * v[i];
    dot_c += c[i] * v[i];
    dot_d += d[i] * v[i];
  }
  out[0] = terms[0].scale * dot_a;
  out[1] = terms[1].scale * dot_b;
  out[2] = terms[2].scale * dot_c;
  out[3] = terms[3].scale * dot_d;
}

template <typename Values>
void AddDenseGroup(const Term* terms, double* HWY_RESTRICT out) {
  const Centred<Values> a(terms[0]);
  const Centred<Values> b(terms[1]);
  const Centred<Values> c(terms[2]);
  const Centred<Values> d(terms[3]);
  const int64_t n = terms[0].column.size;
  const Lanes scale_a = hn::Set(kD, terms[0].scale);
  const Lanes scale_b = hn::Set(kD, terms[1].scale);
  const Lanes scale_c = hn::Set(kD, terms[2].scale);
  const Lanes scale_d = hn::Set(kD, terms[3].scale);
  int64_t i = 0;
  for (; i + Width() <= n; i += Width()) {
    Lanes sum = hn::MulAdd(a.lanes(i), scale_a, Load(out, i));
    sum = hn::MulAdd(b.lanes(i), scale_b, sum);
    sum = hn::MulAdd(c.lanes(i), scale_c, sum);
    Store(hn::MulAdd(d.lanes(i), scale_d, sum), out + i);
  }
  for (; i < n; ++i) {
    out[i] += a[i] * terms[0].scale + b[i] * terms[1].scale + c[i] * terms[2].scale +
              d[i] * terms[3].scale;
  }
}

// Adds one term times `weights`, which may be `Ones`, and returns the constant that is left.
template <typename Values, typename Weights>
double AddOne(const Term& term, Values values, Weights weights, double* HWY_RESTRICT out) {
  const int64_t n = term.column.size;
  const double scale = term.scale;
  if (const int32_t* rows = term.column.rows; rows != nullptr) {
#pragma GCC unroll 4
    for (int64_t k = 0; k < n; ++k) out[rows[k]] += scale * values[k] * weights[rows[k]];
    return -scale * term.centre;
  }
  const Centred<Values> a(term);
  int64_t i = 0;
  for (; i + Width() <= n; i += Width()) {
    const Lanes factor = hn::Mul(hn::Set(kD, scale), Load(weights, i));
    Store(hn::MulAdd(a.lanes(i), factor, Load(out, i)), out + i);
  }
  for (; i < n; ++i) out[i] += a[i] * scale * weights[i];
  return 0;
}

template <typename Values>
PowerSums SumPowersOf(const Column& column, Values values, double shift, const double* weights) {
  PowerSums sums;
  int64_t k = 0;
  if (column.rows == nullptr) {
    const Centred<Values> a(column, shift);
    Lanes weight = hn::Zero(kD);
    Lanes first = weight;
    Lanes second = weight;
    for (; k + Width() <= column.size; k += Width()) {
      const Lanes w = Load(weights, k);
      const Lanes value = a.lanes(k);
      const Lanes weighted = hn::Mul(w, value);
      weight = hn::Add(weight, w);
      first = hn::Add(first, weighted);
      second = hn::MulAdd(weighted, value, second);
    }
    sums = {Sum(weight), Sum(first), Sum(second)};
  }
  const auto add = [&](double w, double value) {
    sums.weight += w;
    sums.first += w * value;
    sums.second += w * value * value;
  };
  if (column.rows == nullptr) {
    for (; k < column.size; ++k) add(weights[k], values[k] - shift);
  } else {
    for (; k < column.size; ++k) add(weights[column.rows[k]], values[k] - shift);
  }
  return sums;
}

// `term` is a slice that begins at row `begin`.
template <typename Values, typename Out>
void ExpandSlice(const Term& term, Values values, int64_t begin, int64_t count,
                 const double* row_scales, Out* HWY_RESTRICT out) {
  const double scale = term.scale;
  const auto fill = [&](auto column) {
    int64_t i = 0;
    for (; i + Width() <= count; i += Width()) {
      const Lanes scaled = hn::Mul(column.lanes(i), hn::Set(kD, scale));
      Store(hn::Mul(scaled, Load(row_scales, begin + i)), out + i);
    }
    for (; i < count; ++i) out[i] = static_cast<Out>(column[i] * scale * row_scales[begin + i]);
  };
  if (term.column.rows == nullptr) {
    fill(Centred<Values>(term));
    return;
  }
  const struct {
    double value;
    Lanes lanes(int64_t /*i*/) const { return hn::Set(kD, value); }
    double operator[](int64_t /*i*/) const { return value; }
  } background{-term.centre};
  fill(background);
  for (int64_t k = 0; k < term.column.size; ++k) {
    const int32_t row = term.column.rows[k];
    out[row - begin] = static_cast<Out>((values[k] - term.centre) * scale * row_scales[row]);
  }
}

// The terms of one call come from one matrix, so all that have entries share a type.
template <typename Values>
void DotsOf(std::span<const Term> terms, const double* v, double v_sum, double* out) {
  for (size_t k = 0; k < terms.size();) {
    const Term& term = terms[k];
    if (term.column.rows != nullptr) {
      Values values{};
      if constexpr (std::is_pointer_v<Values>) values = static_cast<Values>(term.column.values);
      out[k++] = term.scale * (SparseDot(term.column, values, v) - term.centre * v_sum);
    } else if (BeginsDenseGroup(terms.subspan(k))) {
      DenseGroupDots<Values>(&term, v, out + k);
      k += kGroup;
    } else {
      out[k++] = term.scale * DenseDot<Values>(term, v);
    }
  }
}

void DotsKernel(std::span<const Term> terms, const double* v, double v_sum, double* out) {
  VisitValues(terms[0].column,
              [&]<typename Values>(Values) { DotsOf<Values>(terms, v, v_sum, out); });
}

double AddTermsKernel(std::span<const Term> terms, int64_t first_row, double* out) {
  double constant = 0;
  while (!terms.empty()) {
    const Term& term = terms[0];
    const bool group = BeginsDenseGroup(terms);
    double* const target = term.column.rows == nullptr ? out + first_row : out;
    VisitValues(term.column, [&]<typename Values>(Values values) {
      if (group) {
        AddDenseGroup<Values>(&term, target);
      } else {
        constant += AddOne(term, values, Ones{}, target);
      }
    });
    terms = terms.subspan(group ? kGroup : 1);
  }
  return constant;
}

double AddWeightedKernel(const Term& term, const double* weights, double* out) {
  return VisitValues(term.column, [&](auto values) { return AddOne(term, values, weights, out); });
}

void SumPowersKernel(const Column& column, double shift, const double* weights, PowerSums* sums) {
  VisitValues(column, [&](auto values) { *sums = SumPowersOf(column, values, shift, weights); });
}

void ExpandFloats(const Term& slice, int64_t begin, int64_t count, const double* scales,
                  float* out) {
  VisitValues(slice.column, [&](auto a) { ExpandSlice(slice, a, begin, count, scales, out); });
}

void ExpandDoubles(const Term& slice, int64_t begin, int64_t count, const double* scales,
                   double* out) {
  VisitValues(slice.column, [&](auto a) { ExpandSlice(slice, a, begin, count, scales, out); });
}

}  // namespace
}  // namespace scnpg::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg::kernels {

namespace {

// A binary search without branches, which would be mispredicted half of the time.
int64_t CountBelow(const int32_t* ascending, int64_t size, int64_t limit) {
  int64_t below = 0;
  for (; size > 1; size -= size / 2)
    below += ascending[below + size / 2 - 1] < limit ? size / 2 : 0;
  return below + static_cast<int64_t>(size == 1 && ascending[below] < limit);
}

}  // namespace

HWY_EXPORT(DotsKernel);
HWY_EXPORT(AddTermsKernel);
HWY_EXPORT(AddWeightedKernel);
HWY_EXPORT(SumPowersKernel);
HWY_EXPORT(ExpandFloats);
HWY_EXPORT(ExpandDoubles);

Term Slice(const Term& term, int64_t begin, int64_t end) {
  Term slice = term;
  Column& column = slice.column;
  if (const int32_t* rows = column.rows; rows != nullptr) {
    begin = CountBelow(rows, column.size, begin);
    end = CountBelow(rows, column.size, end);
    column.rows += begin;
  }
  column.values = static_cast<const std::byte*>(column.values) + begin * ByteWidth(column.type);
  column.size = end - begin;
  return slice;
}

Term TakeFront(Term& term, int64_t end) {
  constexpr int64_t kStride = 16;
  Column& rest = term.column;
  int64_t count = 0;
  while (count + kStride <= rest.size && rest.rows[count + kStride - 1] < end) count += kStride;
  count += CountBelow(rest.rows + count, std::min(kStride, rest.size - count), end);
  Term front = term;
  front.column.size = count;
  rest = {rest.type, static_cast<const std::byte*>(rest.values) + count * ByteWidth(rest.type),
          rest.rows + count, rest.size - count};
  return front;
}

void Dots(std::span<const Term> terms, const double* v, double v_sum, double* out) {
  if (!terms.empty()) HWY_DYNAMIC_DISPATCH(DotsKernel)(terms, v, v_sum, out);
}

double AddTerms(std::span<const Term> terms, int64_t first_row, double* out) {
  return HWY_DYNAMIC_DISPATCH(AddTermsKernel)(terms, first_row, out);
}

double AddWeighted(const Term& term, const double* weights, double* out) {
  return HWY_DYNAMIC_DISPATCH(AddWeightedKernel)(term, weights, out);
}

PowerSums SumPowers(const Column& column, double shift, const double* weights) {
  PowerSums sums;
  HWY_DYNAMIC_DISPATCH(SumPowersKernel)(column, shift, weights, &sums);
  return sums;
}

void Expand(const Term& term, int64_t begin, int64_t end, const double* row_scales, float* out) {
  HWY_DYNAMIC_DISPATCH(ExpandFloats)(Slice(term, begin, end), begin, end - begin, row_scales, out);
}

void Expand(const Term& term, int64_t begin, int64_t end, const double* row_scales, double* out) {
  HWY_DYNAMIC_DISPATCH(ExpandDoubles)(Slice(term, begin, end), begin, end - begin, row_scales, out);
}

}  // namespace scnpg::kernels
#endif  // HWY_ONCE
