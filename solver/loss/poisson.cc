#include <cmath>
#include <memory>

#include "solver/base/require.h"
#include "solver/loss/loss.h"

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
  // Beyond the cut, far above any count, the loss goes on along its tangent and so stays finite.
  const auto u = hn::LoadU(d, rows.predictor + i);
  const auto cut = hn::Min(u, hn::Set(d, 250));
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

class Poisson final : public Loss {
 public:
  Traits traits() const override { return {.name = "poisson", .counts = true}; }

  double Evaluate(const RowBlock& rows) const override {
    return HWY_DYNAMIC_DISPATCH(EvaluatePoisson)(rows);
  }

  absl::Status CheckResponse(std::span<const double> response,
                             std::span<const double> weights) const override {
    bool any_count = false;
    for (size_t i = 0; i < response.size(); ++i) {
      if (response[i] < 0 || response[i] > 1e100) {
        return Violation(absl::StrFormat("the response in row %d", i + 1), response[i],
                         "at least 0 for the Poisson loss, and at most 1e100");
      }
      any_count |= weights[i] > 0 && response[i] > 0;
    }
    if (any_count) return absl::OkStatus();
    return absl::InvalidArgumentError(
        "the Poisson loss needs a count above 0, but every row that has weight holds 0");
  }

  double Mean(double predictor) const override { return std::exp(predictor); }

  double Infimum(double response) const override {
    return response > 0 ? response * (1 - std::log(response)) : 0;
  }

  bool UnboundedAlongRay(double response, double direction) const override {
    return response == 0 && direction < 0;
  }
};

}  // namespace

LossPtr PoissonLoss() { return std::make_shared<Poisson>(); }

}  // namespace scnpg
#endif  // HWY_ONCE
