// At a time with m events of the mean weight v, let E be the sum of their risks w exp(u), and R
// that of the other rows at risk. The time adds to the loss
//
//     v sum_l log(R + c_l E) - sum_events w u,   l = 0, ..., m - 1,
//
// where c_l is 1 - l / m for Efron's ties and 1 for Breslow's. A row's gradient is its risk times
// its cumulative hazard, less its weight if it is an event.

#include "solver/loss/cox.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "solver/base/require.h"
#include "solver/loss/elementary.h"
#include "solver/loss/risk_sets.h"
#include "solver/smooth/data_fit.h"

namespace scnpg {
namespace {

struct RiskMemo {
  RiskSets::Risks risks;
  // For each time: the sums of v / (R + c E) and of c times that, which are the hazards of its two
  // sets of rows.
  Vector hazards;
  // For each time: the sums of v / (R + c E)^2 times 1, c and c^2.
  Eigen::Matrix3Xd squares;
  double value_size = 0;
};

class CoxFit final : public DataFit {
 public:
  CoxFit(const Loss& loss, const Outcomes& outcomes, LossScale scale,
         std::span<const double> offsets, Ties ties)
      : DataFit(loss, outcomes, scale, offsets),
        ties_(ties),
        sets_(outcomes, weights()),
        event_weights_(weights().cwiseProduct(AsVector(outcomes.events))),
        shares_(std::ssize(sets_.event_rows())) {
    Index event = 0;
    for (const RiskSets::Time& time : sets_.times()) {
      for (int l = 0; l < time.events; ++l) shares_[event++] = time.weight / time.events;
    }
    // In a perfect fit the events of a time have equal predictors, far above all others.
    Vector logs(shares_.size());
    event = 0;
    for (const RiskSets::Time& time : sets_.times()) {
      for (int l = 0; l < time.events; ++l) logs[event++] = Kept(l, time) * time.weight;
    }
    TakeLogs(logs.size(), logs.data());
    perfect_ = AccurateSum(shares_.cwiseProduct(logs));
    event_weight_ = shares_.sum();
    // Inside the logarithms of a mean, the weights have a mean of 1.
    const auto counted = static_cast<double>((weights().array() > 0).count());
    constant_ = perfect_ + (scale == LossScale::kMean ? event_weight_ * std::log(counted) : 0);
  }

  double Evaluate(RowValues& values, ThreadTeam& /*team*/) const override {
    auto& memo = values.MemoOfType<RiskMemo>();
    sets_.FindRisks(values.predictor, weights(), memo.risks);
    Vector logs = FindHazards(memo);
    values.curvature.resize(rows());
    values.residual.resize(rows());
    sets_.SumOverTimes(memo.hazards, memo.risks, values.curvature);
    // In blocks, which are read from memory once.
    constexpr Index kBlock = 256;
    long double value = -perfect_;
    double size = 0;
    for (Index top = 0; top < rows(); top += kBlock) {
      const auto part = [&](auto& all) {
        return all.segment(top, std::min(kBlock, rows() - top)).array();
      };
      part(values.curvature) = (part(values.curvature) * part(memo.risks.of_rows)).max(0);
      part(values.residual) = part(values.curvature) - part(event_weights_);
      value -= (part(event_weights_) * part(values.predictor)).sum();
      size += (part(event_weights_) * part(values.predictor).abs()).sum();
    }
    if (!(logs.array() > 0).all()) return kInfinity;
    TakeLogs(logs.size(), logs.data());
    for (Index t = 0, event = 0; t < std::ssize(sets_.times()); ++t) {
      for (int l = 0; l < sets_.times()[t].events; ++l, ++event) {
        const double term = shares_[event] * (logs[event] + memo.risks.shifts[t]);
        value += term;
        size += std::abs(term);
      }
    }
    // The sums over rows that share a time are plain ones.
    const double crowd =
        std::sqrt(static_cast<double>(rows()) / static_cast<double>(memo.hazards.size()));
    memo.value_size = size + (1 + crowd) * event_weight_;
    return static_cast<double>(value);
  }

  double constant() const override { return constant_; }
  double infimum() const override { return constant_; }

  // The Hessian is the curvature less a sum of squares, one for each event.
  std::optional<Coupling> coupling() const override { return {{.dominance = 1, .cycles = 25}}; }

  void ApplyHessian(const RowValues& values, Eigen::Ref<Vector> v) const override {
    const auto& memo = std::any_cast<const RiskMemo&>(values.memo);
    Vector means = memo.risks.of_rows.cwiseProduct(v);
    Vector sums = sets_.SumOverRows(means, memo.risks);
    for (Index t = 0; t < memo.squares.cols(); ++t) {
      const Eigen::Vector2d both = sums.segment<2>(2 * t);
      sums.segment<2>(2 * t) << memo.squares.col(t).head<2>().dot(both),
          memo.squares.col(t).tail<2>().dot(both);
    }
    sets_.SumOverTimes(sums, memo.risks, means);
    v = values.curvature.cwiseProduct(v) - memo.risks.of_rows.cwiseProduct(means);
  }

  double ValueSize(const RowValues& values, double /*value*/) const override {
    return std::any_cast<const RiskMemo&>(values.memo).value_size;
  }
  Vector ResidualSizes(const RowValues& values) const override {
    return values.curvature + event_weights_;
  }

  bool UnboundedAlongRay(const Vector& predictor) const override {
    return sets_.EventsLead(predictor, offsets());
  }

  std::vector<BaselineHazard> Baselines(const Outcomes& outcomes, const Vector& predictor) const {
    RiskMemo memo;
    sets_.FindRisks(predictor, weights(), memo.risks);
    FindHazards(memo);
    std::vector<BaselineHazard> baselines;
    Index event = 0;
    for (Index t = 0; t < std::ssize(sets_.times()); event += sets_.times()[t++].events) {
      const int32_t row = sets_.event_rows()[event];
      const double stratum = outcomes.strata.empty() ? 0 : outcomes.strata[row];
      double total = std::log(memo.hazards[2 * t]) - memo.risks.shifts[t];
      if (baselines.empty() || baselines.back().stratum != stratum) {
        baselines.push_back({stratum, {}, {}});
      } else {
        const double before = baselines.back().log_hazards.back();
        total = std::max(total, before) + std::log1p(std::exp(-std::abs(total - before)));
      }
      baselines.back().times.push_back(outcomes.response[row]);
      baselines.back().log_hazards.push_back(total);
    }
    return baselines;
  }

 private:
  // The c_l of the formula at the top of this file.
  double Kept(int l, const RiskSets::Time& time) const {
    return l == 0 || ties_ == Ties::kBreslow ? 1
                                             : static_cast<double>(time.events - l) / time.events;
  }

  // Completes a memo that has its risks, and returns R + c E for each event.
  Vector FindHazards(RiskMemo& memo) const {
    memo.hazards = sets_.SumOverRows(memo.risks.of_rows, memo.risks);
    memo.squares.resize(3, std::ssize(sets_.times()));
    Vector totals(shares_.size());
    Index event = 0;
    for (Index t = 0; t < memo.squares.cols(); ++t) {
      const RiskSets::Time& time = sets_.times()[t];
      const double others = std::max(memo.hazards[2 * t], 0.0);
      const double tied = memo.hazards[2 * t + 1];
      Eigen::Vector2d hazards = Eigen::Vector2d::Zero();
      Eigen::Vector3d squares = Eigen::Vector3d::Zero();
      for (int l = 0; l < time.events; ++l, ++event) {
        const double c = Kept(l, time);
        totals[event] = others + c * tied;
        const double inverse = 1 / totals[event];
        hazards += shares_[event] * inverse * Eigen::Vector2d(1, c);
        squares += shares_[event] * inverse * inverse * Eigen::Vector3d(1, c, c * c);
      }
      memo.hazards.segment<2>(2 * t) = hazards;
      memo.squares.col(t) = squares;
    }
    return totals;
  }

  Ties ties_;
  RiskSets sets_;
  // For each row, its weight if it is an event.
  Vector event_weights_;
  // v, for each event in the order of the times.
  Vector shares_;
  // The infimum of the sum at the top of this file.
  double perfect_ = 0;
  // The total weight of all events.
  double event_weight_ = 0;
  double constant_ = 0;
};

class Cox final : public Loss {
 public:
  explicit Cox(Ties ties) : ties_(ties) {}

  Ties ties() const { return ties_; }

  // The third derivative is a third central moment, of values from -1 to 1.
  Traits traits() const override {
    return {.name = "cox", .survival = true, .max_third_derivative = 4 / (3 * std::numbers::sqrt3)};
  }

  absl::Status Check(const Outcomes& outcomes) const override {
    bool any_event = false;
    for (int64_t i = 0; i < outcomes.rows(); ++i) {
      const auto field = [i](const char* name) {
        return absl::StrFormat("the %s in row %d", name, i + 1);
      };
      const double time = outcomes.response[i];
      if (time < 0) return Violation(field("time"), time, "at least 0");
      if (!outcomes.entries.empty() && outcomes.entries[i] >= time) {
        return Violation(field("entry"), outcomes.entries[i],
                         absl::StrFormat("before the row's time, which is %.15g", time));
      }
      any_event |= outcomes.events[i] > 0 && outcomes.weights[i] > 0;
    }
    if (any_event) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrFormat("events marks every row%s as censored, but the cox loss needs an event",
                        AsVector(outcomes.events).isZero(0) ? "" : " that has weight"));
  }

  std::shared_ptr<const DataFit> Fit(const Outcomes& outcomes, LossScale scale,
                                     std::span<const double> offsets) const override {
    return std::make_shared<CoxFit>(*this, outcomes, scale, offsets, ties_);
  }

  void ToMeans(std::span<double> predictor, int /*outputs*/) const override {
    for (double& value : predictor) value = std::exp(value);
  }

 private:
  Ties ties_;
};

}  // namespace

LossPtr CoxLoss(Ties ties) { return std::make_shared<Cox>(ties); }

std::vector<BaselineHazard> CoxBaselines(const Loss& loss, const Outcomes& outcomes,
                                         const Vector& predictor) {
  const CoxFit fit(loss, outcomes, LossScale::kMean, {}, dynamic_cast<const Cox&>(loss).ties());
  return fit.Baselines(outcomes, predictor);
}

}  // namespace scnpg
