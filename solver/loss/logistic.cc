#include <cmath>
#include <memory>
#include <numbers>

#include "solver/base/require.h"
#include "solver/loss/row_loss.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/loss/logistic.cc"
#include <hwy/foreach_target.h>  // NOLINT(misc-header-include-cycle)
#include <hwy/highway.h>
// This one must follow highway.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace scnpg::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Everything follows from e = exp(-|margin|), which can neither overflow nor cancel. It is stored
// in `rows.curvature` until the second loop.
template <typename Tag>
HWY_INLINE void Exponentiate(Tag d, const RowBlock& rows, int64_t i) {
  // The cut keeps products of these numbers from being subnormal, which is slow.
  const auto power = hn::Max(hn::Neg(hn::Abs(hn::LoadU(d, rows.predictor + i))), hn::Set(d, -300));
  hn::StoreU(hn::Exp(d, power), d, rows.curvature + i);
}

// log(1 + e) for e in [0, 1]. It is both 2 atanh(e / (e + 2)) and
// log 2 + 2 atanh((e - 1) / (e + 3)), and for the smaller argument ten terms of the series reach
// full precision.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> LogOfOnePlus(Tag d, hn::Vec<Tag> e) {
  const auto high = hn::Gt(e, hn::Set(d, std::numbers::sqrt2 - 1));
  const auto shift = hn::IfThenElseZero(high, hn::Set(d, 1));
  const auto s = hn::Div(hn::Sub(e, shift), hn::Add(e, hn::Add(shift, hn::Set(d, 2))));
  const auto square = hn::Mul(s, s);
  auto series = hn::Set(d, 2.0 / 19);
#pragma GCC unroll 9
  for (int odd = 17; odd > 0; odd -= 2) series = hn::MulAdd(series, square, hn::Set(d, 2.0 / odd));
  return hn::MulAdd(s, series, hn::Mul(shift, hn::Set(d, std::numbers::ln2)));
}

template <typename Tag>
HWY_INLINE hn::Vec<Tag> LogisticLanes(Tag d, const RowBlock& rows, int64_t i) {
  const auto label = hn::LoadU(d, rows.response + i);
  const auto weight = hn::LoadU(d, rows.weights + i);
  const auto margin = hn::Mul(label, hn::LoadU(d, rows.predictor + i));
  const auto e = hn::LoadU(d, rows.curvature + i);
  const auto one = hn::Set(d, 1);
  const auto likelier = hn::Div(one, hn::Add(one, e));
  const auto unlikelier = hn::Mul(e, likelier);
  const auto wrong = hn::IfThenElse(hn::Lt(margin, hn::Zero(d)), likelier, unlikelier);
  hn::StoreU(hn::Neg(hn::Mul(hn::Mul(weight, label), wrong)), d, rows.residual + i);
  hn::StoreU(hn::Mul(weight, hn::Mul(likelier, unlikelier)), d, rows.curvature + i);
  return hn::Mul(weight, hn::Sub(LogOfOnePlus(d, e), hn::Min(hn::Zero(d), margin)));
}

// Two short loops let the processor work on more rows at once than a long one does.
double EvaluateLogistic(const RowBlock& given) {
  const RowBlock rows = given;
  const hn::ScalableTag<double> d;
  const hn::CappedTag<double, 1> one;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  const int64_t whole = rows.size / width * width;
  for (int64_t i = 0; i < whole; i += width) Exponentiate(d, rows, i);
  auto sums = hn::Zero(d);
  for (int64_t i = 0; i < whole; i += width) sums = hn::Add(sums, LogisticLanes(d, rows, i));
  double sum = hn::GetLane(hn::SumOfLanes(d, sums));
  for (int64_t i = whole; i < rows.size; ++i) {
    Exponentiate(one, rows, i);
    sum += hn::GetLane(LogisticLanes(one, rows, i));
  }
  return sum;
}

}  // namespace
}  // namespace scnpg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg {
namespace {

HWY_EXPORT(EvaluateLogistic);

class Logistic final : public RowLoss {
 public:
  Traits traits() const override {
    return {.name = "logistic",
            .classifies = true,
            .max_curvature = 0.25,
            .max_third_derivative = 1 / (6 * std::numbers::sqrt3)};
  }

  double Evaluate(const RowBlock& rows) const override {
    return HWY_DYNAMIC_DISPATCH(EvaluateLogistic)(rows);
  }

  absl::Status Check(const Outcomes& outcomes) const override {
    const std::span<const double> response = outcomes.response;
    const std::span<const double> weights = outcomes.weights;
    bool positive = false;
    bool negative = false;
    for (size_t i = 0; i < response.size(); ++i) {
      if (std::abs(response[i]) != 1) {
        return Violation(absl::StrFormat("the response in row %d", i + 1), response[i],
                         "+1 or -1 for the logistic loss");
      }
      positive |= weights[i] > 0 && response[i] > 0;
      negative |= weights[i] > 0 && response[i] < 0;
    }
    if (positive && negative) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrFormat("the logistic loss needs two classes, but every row that has weight is %s",
                        positive ? "positive" : "negative"));
  }

  double Mean(double predictor) const override { return 1 / (1 + std::exp(-predictor)); }

  double FirstIntercept(double mean_response) const override {
    return std::abs(mean_response) < 1 ? 2 * std::atanh(mean_response) : 0;
  }

  bool UnboundedAlongRay(double response, double direction) const override {
    return response * direction > 0;
  }
};

}  // namespace

LossPtr LogisticLoss() { return std::make_shared<Logistic>(); }

}  // namespace scnpg
#endif  // HWY_ONCE
