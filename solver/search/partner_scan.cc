#include "solver/search/partner_scan.h"

#include <algorithm>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/search/partner_scan.cc"
#include <hwy/foreach_target.h>  // NOLINT(misc-header-include-cycle)
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace scnpg::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Few vectors beat the best gain so far, and only those need a division.
int64_t ScanPartners(const PartnerScan& scan, const double* links, double push, double inverse,
                     double bar) {
  int64_t best = -1;
  const auto look_closely = [&](int64_t begin, int64_t end) {
    for (int64_t j = begin; j < end; ++j) {
      const double slope = scan.slopes[j] + push * links[j];
      const double descent_rate = std::max(slope * scan.falls[j], -slope * scan.rises[j]);
      const double twice = 2 * std::max(scan.curvatures[j] - inverse * links[j] * links[j],
                                        scan.least_curvatures[j]);
      if (!(descent_rate * descent_rate > (bar + scan.entry_costs[j]) * twice)) continue;
      bar = descent_rate * descent_rate / twice - scan.entry_costs[j];
      best = j;
    }
  };
  const hn::ScalableTag<double> d;
  const auto lanes = static_cast<int64_t>(hn::Lanes(d));
  int64_t j = 0;
  for (; j + lanes <= scan.size; j += lanes) {
    const auto link = hn::LoadU(d, links + j);
    const auto slope = hn::MulAdd(hn::Set(d, push), link, hn::LoadU(d, scan.slopes + j));
    const auto curvature =
        hn::NegMulAdd(hn::Set(d, inverse), hn::Mul(link, link), hn::LoadU(d, scan.curvatures + j));
    const auto needed = hn::Mul(hn::Add(hn::Set(d, bar), hn::LoadU(d, scan.entry_costs + j)),
                                hn::Max(curvature, hn::LoadU(d, scan.least_curvatures + j)));
    if (!hn::AllFalse(d, hn::Gt(hn::Mul(slope, slope), hn::Add(needed, needed))))
      look_closely(j, j + lanes);
  }
  look_closely(j, scan.size);
  return best;
}

}  // namespace
}  // namespace scnpg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg {

HWY_EXPORT(ScanPartners);

int64_t PartnerScan::Run(const double* links, double push, double inverse, double bar) const {
  return HWY_DYNAMIC_DISPATCH(ScanPartners)(*this, links, push, inverse, bar);
}

}  // namespace scnpg
#endif  // HWY_ONCE
