#include "solver/base/scan.h"

#include <algorithm>
#include <array>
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

// A mask of the coordinates from j on that the scan skips. It never skips a slope that is NaN.
template <bool kSlopes, typename Tag>
HWY_INLINE hn::Mask<Tag> Skipped(Tag d, const Scan& scan, int64_t j) {
  const auto zero = hn::Eq(hn::LoadU(d, scan.x + j), hn::Zero(d));
  if constexpr (!kSlopes) return zero;
  const auto limit = hn::Mul(hn::Set(d, scan.threshold), hn::LoadU(d, scan.factors + j));
  return hn::And(zero, hn::Le(hn::Abs(hn::LoadU(d, scan.slopes + j)), limit));
}

// Collects one bit for each of 64 coordinates, so that it branches only once for each one found.
template <bool kSlopes>
int64_t Find(const Scan& given, int64_t begin, int64_t end, Index* found) {
  const Scan scan = given;
  const hn::CappedTag<double, 8> d;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  int64_t count = 0;
  for (; begin + 64 <= end; begin += 64) {
    uint64_t skipped = 0;
#pragma GCC unroll 8
    for (int64_t k = 0; k < 64; k += width) {
      std::array<uint8_t, 8> bits;
      hn::StoreMaskBits(d, Skipped<kSlopes>(d, scan, begin + k), bits.data());
      skipped |= uint64_t{bits[0]} << k;
    }
    if (skipped == 0) {
#pragma omp simd
      for (int64_t k = 0; k < 64; ++k) found[count + k] = begin + k;
      count += 64;
      continue;
    }
    for (uint64_t word = ~skipped; word != 0; word &= word - 1) {
      found[count++] = begin + static_cast<Index>(hwy::Num0BitsBelowLS1Bit_Nonzero64(word));
    }
  }
  const hn::CappedTag<double, 1> one;
  for (; begin < end; ++begin) {
    found[count] = begin;
    count += static_cast<int64_t>(hn::AllFalse(one, Skipped<kSlopes>(one, scan, begin)));
  }
  return count;
}

int64_t FindKernel(const Scan& scan, int64_t begin, int64_t end, Index* found) {
  return scan.slopes == nullptr ? Find<false>(scan, begin, end, found)
                                : Find<true>(scan, begin, end, found);
}

}  // namespace
}  // namespace scnpg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg {
namespace {

HWY_EXPORT(FindKernel);

}  // namespace

Subspace Scan::Run() const {
  std::array<Index, 2048> batch;
  Subspace found;
  for (Index begin = 0; begin < size; begin += std::ssize(batch)) {
    const Index end = std::min<Index>(size, begin + std::ssize(batch));
    const Index count = HWY_DYNAMIC_DISPATCH(FindKernel)(*this, begin, end, batch.data());
    found.insert(found.end(), batch.begin(), batch.begin() + count);
  }
  return found;
}

}  // namespace scnpg
#endif  // HWY_ONCE
