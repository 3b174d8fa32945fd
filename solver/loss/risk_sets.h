#ifndef SCNPG_SOLVER_LOSS_RISK_SETS_H_
#define SCNPG_SOLVER_LOSS_RISK_SETS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "solver/base/types.h"
#include "solver/loss/loss.h"

namespace scnpg {

// The risk sets of a Cox model. The rows at risk at the time of an event are those of its stratum
// that have entered before, and whose own time is not earlier. Rows without weight are never at
// risk. After one sort, sums over all these sets take linear time.
//
// A vector for the times has two entries for each time, and a spare one at the end. Entry 2t + 1 is
// for the events at time t, and entry 2t for the other rows at risk there.
class RiskSets {
 public:
  // A time at which some event happens. The times ascend within each stratum, and the strata
  // ascend.
  struct Time {
    int32_t events = 0;
    // Whether some row is at risk both here and at the time before.
    bool continues = false;
    // The total weight of the events.
    double weight = 0;
  };

  // The risks w exp(u), each divided by exp(shift) for the last time at which its row is at risk.
  // The shifts keep every sum in range, however far apart the predictors lie.
  struct Risks {
    Vector of_rows;
    Vector shifts;
    // What a sum in the units of a time is multiplied by to have those of the time before.
    Vector carries;
    // Where rows enter late and predictors lie far apart, taking a row out of a sum would cancel
    // all that is left. Then each row and each time has a unit of its own, and the sums are taken
    // in a tree.
    std::vector<long double> row_units;
    std::vector<long double> time_units;
  };

  RiskSets(const Outcomes& outcomes, const Vector& weights);

  const std::vector<Time>& times() const { return times_; }
  // The rows of all events, in the order of their times.
  const std::vector<int32_t>& event_rows() const { return event_rows_; }

  void FindRisks(const Vector& predictor, const Vector& weights, Risks& risks) const;

  // For each time, the sums of `of_rows` over its two sets. Both are in the units of `risks`.
  Vector SumOverRows(const VectorView& of_rows, const Risks& risks) const;
  // The transpose of that: for each row, the sum of `of_times` over the sets that hold it.
  void SumOverTimes(const Vector& of_times, const Risks& risks, Vector& of_rows) const;

  // Whether the predictor, less the offsets, ranks every event above the other rows at risk at its
  // time, and level with the events that tie with it. At least one event must have other rows at
  // risk.
  bool EventsLead(const Vector& predictor, const Vector& offsets) const;

 private:
  void AddStratum(const Outcomes& outcomes, const Vector& weights, std::span<const int32_t> rows);
  void FindBreaks();
  void FindShifts(const Vector& predictor, Risks& risks) const;
  void FindUnits(const Vector& predictor, const Vector& weights, Risks& risks) const;
  Vector SumOverRowsInTree(const VectorView& of_rows, const Risks& risks) const;
  void SumOverTimesInTree(const Vector& of_times, const Risks& risks, Vector& of_rows) const;
  // Calls visit(row, begin, end) with the times at which each row is at risk and no event.
  template <typename Visit>
  void ForEachRange(Visit visit) const;
  template <typename Number>
  Vector SumOverRowsIn(const VectorView& of_rows, const Risks& risks) const;
  template <typename Number>
  void SumOverTimesIn(const Vector& of_times, const Risks& risks, Vector& of_rows) const;

  Index count() const { return std::ssize(times_); }

  std::vector<Time> times_;
  std::vector<int32_t> event_rows_;
  // The rows that are ever at risk, in the order of their times.
  std::vector<int32_t> order_;
  // For each row, as an index into a vector for the times: the last set that holds it, and the set
  // just before its first. The spare entry stands for none. `befores_` is empty unless some row
  // enters late, while others stay at risk.
  std::vector<uint32_t> lasts_;
  std::vector<uint32_t> befores_;
};

// The rows that have weight, in ascending order of stratum and then of time.
std::vector<int32_t> SortByTime(const Outcomes& outcomes);

// The first of `rows`, and all that follow it in its stratum.
std::span<const int32_t> FirstStratum(const Outcomes& outcomes, std::span<const int32_t> rows);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_LOSS_RISK_SETS_H_
