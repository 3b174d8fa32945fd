#include "solver/loss/risk_sets.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>
#include <tuple>
#include <utility>

#include "solver/base/range_tree.h"
#include "solver/loss/elementary.h"

namespace scnpg {
namespace {

constexpr uint32_t kNone = std::numeric_limits<uint32_t>::max();

// Predictors within this of each other can share a shift. Sums of their risks, and the inverse
// squares of those, stay far inside the range of doubles, and a difference of two `LongSum` keeps
// 16 digits.
constexpr double kSharedRange = 30;

// Rows visit the times in no order, so the entry of the row this far ahead is fetched early.
constexpr Index kLookAhead = 32;

// A sum that carries its own rounding error along, by Knuth's two-sum.
struct LongSum {
  double high = 0;
  double low = 0;

  explicit operator double() const { return high + low; }
  LongSum operator-() const { return {-high, -low}; }
  LongSum operator*(double factor) const { return {factor * high, factor * low}; }
  LongSum operator+(double term) const {
    const double sum = high + term;
    const double part = sum - high;
    return {sum, low + ((high - (sum - part)) + (term - part))};
  }
  LongSum operator+(LongSum other) const { return LongSum{high, low + other.low} + other.high; }
};

}  // namespace

std::vector<int32_t> SortByTime(const Outcomes& outcomes) {
  std::vector<std::tuple<double, double, int32_t>> keys;
  keys.reserve(outcomes.rows());
  for (int32_t i = 0; i < outcomes.rows(); ++i) {
    if (outcomes.weights[i] == 0) continue;
    keys.emplace_back(outcomes.strata.empty() ? 0 : outcomes.strata[i], outcomes.response[i], i);
  }
  std::ranges::sort(keys);
  std::vector<int32_t> rows(keys.size());
  std::ranges::transform(keys, rows.begin(), [](const auto& key) { return std::get<2>(key); });
  return rows;
}

std::span<const int32_t> FirstStratum(const Outcomes& outcomes, std::span<const int32_t> rows) {
  if (outcomes.strata.empty()) return rows;
  const double stratum = outcomes.strata[rows[0]];
  return {rows.begin(),
          std::ranges::find_if(rows, [&](int32_t i) { return outcomes.strata[i] != stratum; })};
}

RiskSets::RiskSets(const Outcomes& outcomes, const Vector& weights)
    : lasts_(outcomes.rows(), kNone), befores_(outcomes.rows(), kNone) {
  const std::vector<int32_t> sorted = SortByTime(outcomes);
  for (std::span<const int32_t> rest = sorted; !rest.empty();) {
    const std::span<const int32_t> stratum = FirstStratum(outcomes, rest);
    AddStratum(outcomes, weights, stratum);
    rest = rest.subspan(stratum.size());
  }
  FindBreaks();
  const auto spare = static_cast<uint32_t>(2 * count());
  if (std::ranges::count(befores_, kNone) == std::ssize(befores_)) befores_ = {};
  std::ranges::replace(lasts_, kNone, spare);
  std::ranges::replace(befores_, kNone, spare);
}

void RiskSets::AddStratum(const Outcomes& outcomes, const Vector& weights,
                          std::span<const int32_t> rows) {
  const Index first = count();
  std::vector<double> moments;
  for (const int32_t i : rows) {
    if (outcomes.events[i] == 0) continue;
    if (moments.empty() || moments.back() < outcomes.response[i]) {
      times_.push_back({.continues = !moments.empty()});
      moments.push_back(outcomes.response[i]);
    }
    ++times_.back().events;
    times_.back().weight += weights[i];
    event_rows_.push_back(i);
  }
  Index passed = 0;
  for (const int32_t i : rows) {
    while (passed < std::ssize(moments) && moments[passed] <= outcomes.response[i]) ++passed;
    const Index missed =
        outcomes.entries.empty()
            ? 0
            : std::ranges::upper_bound(moments, outcomes.entries[i]) - moments.begin();
    if (missed >= passed) continue;
    order_.push_back(i);
    lasts_[i] = static_cast<uint32_t>(2 * (first + passed - 1)) + (outcomes.events[i] == 0 ? 0 : 1);
    if (missed > 0) befores_[i] = static_cast<uint32_t>(2 * (first + missed - 1));
  }
}

// Where all rows leave at once, sums begin anew, and nothing need be taken out of them.
void RiskSets::FindBreaks() {
  std::vector<int32_t> changes(count());
  for (const int32_t i : order_) {
    ++changes[lasts_[i] / 2];
    if (befores_[i] != kNone) --changes[befores_[i] / 2];
  }
  std::vector<int32_t> newcomers(count());
  for (const int32_t i : order_) {
    if (befores_[i] != kNone) ++newcomers[befores_[i] / 2 + 1];
  }
  int32_t at_risk = 0;
  for (Index t = count() - 1; t >= 0; --t) {
    at_risk += changes[t];
    const bool first_of_stratum = !times_[t].continues;
    if (at_risk == newcomers[t]) times_[t].continues = false;
    if (first_of_stratum) at_risk = 0;
  }
  for (uint32_t& before : befores_) {
    if (before != kNone && !times_[before / 2 + 1].continues) before = kNone;
  }
}

void RiskSets::FindRisks(const Vector& predictor, const Vector& weights, Risks& risks) const {
  const double highest = predictor.maxCoeff();
  risks.shifts.setConstant(count() + 1, highest);
  risks.carries.resize(count());
  for (Index t = 0; t < count(); ++t) risks.carries[t] = times_[t].continues ? 1 : 0;
  risks.row_units.clear();
  if (highest - predictor.minCoeff() <= kSharedRange) {
    risks.of_rows = predictor.array() - highest;
  } else if (!befores_.empty()) {
    FindUnits(predictor, weights, risks);
    return;
  } else {
    FindShifts(predictor, risks);
    risks.of_rows.resize(predictor.size());
    for (Index i = 0; i < predictor.size(); ++i) {
      risks.of_rows[i] = predictor[i] - risks.shifts[lasts_[i] / 2];
    }
  }
  Exponentiate(predictor.size(), risks.of_rows.data());
  risks.of_rows.array() *= weights.array();
}

// A shift is about the highest predictor from its time on.
void RiskSets::FindShifts(const Vector& predictor, Risks& risks) const {
  Vector& shifts = risks.shifts;
  shifts.head(count()).setConstant(-kInfinity);
  for (const int32_t i : order_)
    shifts[lasts_[i] / 2] = std::max(shifts[lasts_[i] / 2], predictor[i]);
  for (Index t = count() - 1; t > 0; --t) {
    if (times_[t].continues) shifts[t - 1] = std::max(shifts[t - 1], shifts[t]);
  }
  for (Index t = 1; t < count(); ++t) {
    if (!times_[t].continues) continue;
    if (shifts[t - 1] - shifts[t] <= kSharedRange) {
      shifts[t] = shifts[t - 1];
    } else {
      risks.carries[t] = std::exp(shifts[t] - shifts[t - 1]);
    }
  }
}

// From the last time to the first, each row joins the sum at its own time, and leaves at its entry.
template <typename Number>
Vector RiskSets::SumOverRowsIn(const VectorView& of_rows, const Risks& risks) const {
  std::vector<Number> changes(2 * count() + 1);
  for (Index i = 0; i < of_rows.size(); ++i) {
    __builtin_prefetch(&changes[lasts_[std::min(i + kLookAhead, of_rows.size() - 1)]], 1);
    changes[lasts_[i]] = changes[lasts_[i]] + of_rows[i];
  }
  for (Index i = 0; i < std::ssize(befores_); ++i) {
    changes[befores_[i]] = changes[befores_[i]] + -of_rows[i];
  }
  Vector sums(2 * count() + 1);
  sums[2 * count()] = 0;
  LongSum sum;
  for (Index t = count() - 1; t >= 0; --t) {
    sum = sum + changes[2 * t];
    sums[2 * t] = static_cast<double>(sum);
    sums[2 * t + 1] = static_cast<double>(changes[2 * t + 1]);
    sum = sum + changes[2 * t + 1];
    if (risks.carries[t] != 1) sum = sum * risks.carries[t];
  }
  return sums;
}

template <typename Number>
void RiskSets::SumOverTimesIn(const Vector& of_times, const Risks& risks, Vector& of_rows) const {
  std::vector<Number> totals(2 * count() + 1);
  LongSum sum;
  for (Index t = 0; t < count(); ++t) {
    if (risks.carries[t] != 1) sum = sum * risks.carries[t];
    totals[2 * t + 1] = static_cast<Number>(sum + of_times[2 * t + 1]);
    sum = sum + of_times[2 * t];
    totals[2 * t] = static_cast<Number>(sum);
  }
  for (Index i = 0; i < of_rows.size(); ++i) {
    __builtin_prefetch(&totals[lasts_[std::min(i + kLookAhead, of_rows.size() - 1)]]);
    const Number total = totals[lasts_[i]];
    of_rows[i] = static_cast<double>(befores_.empty() ? total : total + -totals[befores_[i]]);
  }
}

template <typename Visit>
void RiskSets::ForEachRange(Visit visit) const {
  Index unbroken_from = 0;
  Index t = 0;
  for (const int32_t i : order_) {
    for (; std::cmp_less_equal(t, lasts_[i] / 2); ++t) {
      if (!times_[t].continues) unbroken_from = t;
    }
    visit(i, befores_[i] / 2 < count() ? befores_[i] / 2 + 1 : unbroken_from, t - lasts_[i] % 2);
  }
}

// The exponents of long doubles span predictors that lie 11,000 apart.
void RiskSets::FindUnits(const Vector& predictor, const Vector& weights, Risks& risks) const {
  const double highest = predictor.maxCoeff();
  risks.of_rows = weights;
  risks.row_units.assign(predictor.size(), 0);
  RangeTree tree(count());
  ForEachRange([&](int32_t i, Index begin, Index /*end*/) {
    risks.row_units[i] = std::exp(static_cast<long double>(predictor[i]) - highest);
    tree.AddToRange(begin, lasts_[i] / 2 + 1, risks.row_units[i]);
  });
  risks.time_units.resize(count());
  for (Index t = 0; t < count(); ++t) {
    risks.time_units[t] = tree.At(t);
    risks.shifts[t] = static_cast<double>(highest + std::log(risks.time_units[t]));
  }
}

Vector RiskSets::SumOverRowsInTree(const VectorView& of_rows, const Risks& risks) const {
  Vector sums = Vector::Zero(2 * count() + 1);
  RangeTree tree(count());
  ForEachRange([&](int32_t i, Index begin, Index end) {
    const long double value = of_rows[i] * risks.row_units[i];
    tree.AddToRange(begin, end, value);
    if (lasts_[i] % 2 == 1) sums[lasts_[i]] += static_cast<double>(value / risks.time_units[end]);
  });
  for (Index t = 0; t < count(); ++t)
    sums[2 * t] = static_cast<double>(tree.At(t) / risks.time_units[t]);
  return sums;
}

void RiskSets::SumOverTimesInTree(const Vector& of_times, const Risks& risks,
                                  Vector& of_rows) const {
  RangeTree tree(count());
  for (Index t = 0; t < count(); ++t) tree.AddAt(t, of_times[2 * t] / risks.time_units[t]);
  of_rows.setZero();
  ForEachRange([&](int32_t i, Index begin, Index end) {
    const long double own = lasts_[i] % 2 == 1 ? of_times[lasts_[i]] / risks.time_units[end] : 0;
    of_rows[i] = static_cast<double>(risks.row_units[i] * (tree.SumOfRange(begin, end) + own));
  });
}

Vector RiskSets::SumOverRows(const VectorView& of_rows, const Risks& risks) const {
  if (!risks.row_units.empty()) return SumOverRowsInTree(of_rows, risks);
  return befores_.empty() ? SumOverRowsIn<double>(of_rows, risks)
                          : SumOverRowsIn<LongSum>(of_rows, risks);
}

void RiskSets::SumOverTimes(const Vector& of_times, const Risks& risks, Vector& of_rows) const {
  if (!risks.row_units.empty()) {
    SumOverTimesInTree(of_times, risks, of_rows);
  } else if (befores_.empty()) {
    SumOverTimesIn<double>(of_times, risks, of_rows);
  } else {
    SumOverTimesIn<LongSum>(of_times, risks, of_rows);
  }
}

bool RiskSets::EventsLead(const Vector& predictor, const Vector& offsets) const {
  // The scores of the rows that have come so far, each with the last time at which it is not at
  // risk.
  std::priority_queue<std::pair<double, Index>> others;
  const auto add = [&](int32_t i) {
    const bool late = !befores_.empty() && befores_[i] / 2 < count();
    others.emplace(predictor[i] - offsets[i], late ? Index{befores_[i] / 2} : -1);
  };
  bool compared = false;
  auto row = order_.rbegin();
  auto event = event_rows_.rbegin();
  for (Index t = count() - 1; t >= 0; --t) {
    for (; row != order_.rend() && std::cmp_equal(lasts_[*row] / 2, t); ++row) {
      if (lasts_[*row] % 2 == 0) add(*row);
    }
    while (!others.empty() && others.top().second >= t) others.pop();
    const double score = predictor[*event] - offsets[*event];
    if (!others.empty() && !(score > others.top().first)) return false;
    compared |= !others.empty();
    for (int32_t k = 0; k < times_[t].events; ++k, ++event) {
      if (predictor[*event] - offsets[*event] != score) return false;
      add(*event);
    }
    if (!times_[t].continues) others = {};
  }
  return compared;
}

}  // namespace scnpg
