#include <cmath>
#include <memory>

#include "solver/loss/elementary.h"
#include "solver/loss/log_link.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/loss/poisson.cc"
#include <hwy/foreach_target.h>  // NOLINT(misc-header-include-cycle)
#include <hwy/highway.h>
// This one must follow highway.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace scnpg::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <typename Tag>
HWY_INLINE hn::Vec<Tag> PoissonLanes(Tag d, const RowBlock& rows, int64_t i) {
  const auto count = hn::LoadU(d, rows.response + i);
  const auto weight = hn::LoadU(d, rows.weights + i);
  const auto u = hn::LoadU(d, rows.predictor + i);
  const auto cut = hn::Min(u, hn::Set(d, kLargestExponent));
  const auto mean = hn::Exp(d, hn::Max(cut, hn::Set(d, -600)));
  const auto curvature = hn::Mul(weight, mean);
  hn::StoreU(hn::Mul(weight, hn::Sub(mean, count)), d, rows.residual + i);
  hn::StoreU(curvature, d, rows.curvature + i);
  return hn::MulAdd(curvature, hn::Sub(u, cut), hn::Mul(weight, hn::NegMulAdd(count, u, mean)));
}

double EvaluatePoisson(const RowBlock& rows) {
  const hn::ScalableTag<double> d;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  auto sums = hn::Zero(d);
  int64_t i = 0;
  for (; i + width <= rows.size; i += width) sums = hn::Add(sums, PoissonLanes(d, rows, i));
  double sum = hn::GetLane(hn::SumOfLanes(d, sums));
  for (; i < rows.size; ++i) sum += hn::GetLane(PoissonLanes(hn::CappedTag<double, 1>(), rows, i));
  return sum;
}

}  // namespace
}  // namespace scnpg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg {
namespace {

HWY_EXPORT(EvaluatePoisson);

class Poisson final : public LogLinkLoss {
 public:
  Traits traits() const override { return {.name = "Poisson", .log_link = true, .counts = true}; }

  double Evaluate(const RowBlock& rows) const override {
    return HWY_DYNAMIC_DISPATCH(EvaluatePoisson)(rows);
  }

  double Infimum(double response) const override {
    return response > 0 ? response * (1 - std::log(response)) : 0;
  }
};

}  // namespace

LossPtr PoissonLoss() { return std::make_shared<Poisson>(); }

}  // namespace scnpg
#endif  // HWY_ONCE
