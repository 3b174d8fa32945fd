#include "solver/base/scan.h"

#include <algorithm>
#include <bit>
#include <cstdint>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/base/scan.cc"
#include <hwy/foreach_target.h>  // NOLINT(misc-header-include-cycle)
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace scnpg::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// One bit for each of the coordinates from j on that is found. A slope that is NaN is steep.
template <typename Tag>
HWY_INLINE uint64_t FoundBits(Tag d, const double* x, const double* slopes, const double* factors,
                              double level, int64_t j) {
  auto passed_over = hn::Eq(hn::LoadU(d, x + j), hn::Zero(d));
  if (slopes != nullptr) {
    const auto limit = hn::Mul(hn::Set(d, level), hn::LoadU(d, factors + j));
    passed_over = hn::And(passed_over, hn::Le(hn::Abs(hn::LoadU(d, slopes + j)), limit));
  }
  uint64_t bytes = 0;
  hn::StoreMaskBits(d, hn::Not(passed_over), reinterpret_cast<uint8_t*>(&bytes));
  return bytes;
}

// Looks at up to 64 coordinates.
uint64_t ScanWord(const double* x, const double* slopes, const double* factors, double level,
                  int64_t count) {
  const hn::CappedTag<double, 8> d;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  uint64_t word = 0;
  int64_t j = 0;
  for (; j + width <= count; j += width) word |= FoundBits(d, x, slopes, factors, level, j) << j;
  for (; j < count; ++j) {
    word |= FoundBits(hn::CappedTag<double, 1>(), x, slopes, factors, level, j) << j;
  }
  return word;
}

}  // namespace
}  // namespace scnpg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg {
namespace {

HWY_EXPORT(ScanWord);

template <typename Word>
Subspace Collect(Index size, Word word_at) {
  Subspace found;
  found.reserve(std::min<Index>(size, 256));
  for (Index first = 0; first < size; first += 64) {
    for (uint64_t word = word_at(first, std::min<Index>(64, size - first)); word != 0;
         word &= word - 1) {
      found.push_back(first + std::countr_zero(word));
    }
  }
  return found;
}

}  // namespace

Subspace Nonzeros(const Vector& x) {
  return Collect(x.size(), [&](Index j, Index count) {
    return HWY_DYNAMIC_DISPATCH(ScanWord)(&x[j], nullptr, nullptr, 0, count);
  });
}

Subspace NonzerosOrSteep(const Vector& x, const Vector& slopes, const Vector& factors,
                         double level) {
  return Collect(x.size(), [&](Index j, Index count) {
    return HWY_DYNAMIC_DISPATCH(ScanWord)(&x[j], &slopes[j], &factors[j], level, count);
  });
}

}  // namespace scnpg
#endif  // HWY_ONCE
