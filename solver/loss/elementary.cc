#include "solver/loss/elementary.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/loss/elementary.cc"
#include <hwy/foreach_target.h>  // NOLINT(misc-header-include-cycle)
#include <hwy/highway.h>
// This one must follow highway.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace scnpg::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

struct CutExp {
  template <typename Tag>
  static HWY_INLINE hn::Vec<Tag> Of(Tag d, hn::Vec<Tag> t) {
    // The lower cut keeps products of these numbers from being subnormal, which is slow.
    return hn::Exp(d, hn::Max(hn::Min(t, hn::Set(d, kLargestExponent)), hn::Set(d, -300)));
  }
};

struct Logarithm {
  template <typename Tag>
  static HWY_INLINE hn::Vec<Tag> Of(Tag d, hn::Vec<Tag> t) {
    return hn::Log(d, t);
  }
};

struct LogOfOnePlus {
  template <typename Tag>
  static HWY_INLINE hn::Vec<Tag> Of(Tag d, hn::Vec<Tag> t) {
    return hn::Log1p(d, t);
  }
};

template <typename Function>
HWY_INLINE void Map(int64_t size, double* values) {
  const hn::ScalableTag<double> d;
  const hn::CappedTag<double, 1> one;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  int64_t i = 0;
  for (; i + width <= size; i += width) {
    hn::StoreU(Function::Of(d, hn::LoadU(d, values + i)), d, values + i);
  }
  for (; i < size; ++i) hn::StoreU(Function::Of(one, hn::LoadU(one, values + i)), one, values + i);
}

void MapExp(int64_t size, double* values) { Map<CutExp>(size, values); }
void MapLog(int64_t size, double* values) { Map<Logarithm>(size, values); }
void MapLog1p(int64_t size, double* values) { Map<LogOfOnePlus>(size, values); }

}  // namespace
}  // namespace scnpg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg {
namespace {

HWY_EXPORT(MapExp);
HWY_EXPORT(MapLog);
HWY_EXPORT(MapLog1p);

}  // namespace

void Exponentiate(int64_t size, double* values) { HWY_DYNAMIC_DISPATCH(MapExp)(size, values); }

void TakeLogs(int64_t size, double* values) { HWY_DYNAMIC_DISPATCH(MapLog)(size, values); }

void TakeLogsOfOnePlus(int64_t size, double* values) {
  HWY_DYNAMIC_DISPATCH(MapLog1p)(size, values);
}

}  // namespace scnpg
#endif
