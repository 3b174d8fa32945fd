#ifndef SCNPG_SOLVER_SELECTION_HELD_OUT_H_
#define SCNPG_SOLVER_SELECTION_HELD_OUT_H_

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "solver/score/concordance.h"
#include "solver/smooth/data_fit.h"

namespace scnpg {

// `values` holds one or more lists of `all_rows` numbers in turn. This picks the given rows from
// each.
std::vector<double> OnRows(std::span<const double> values, Index all_rows, const Subspace& rows);

// The rows that one fold holds out, and how well predictors fit them.
//
// A partial likelihood is no sum over rows. The Cox deviance of a fold is thus that of all rows
// less that of the training rows, as in Verweij and van Houwelingen, and it needs the predictors of
// all rows.
class HeldOut {
 public:
  // `rows` must ascend and have weight. `training_weights` is 0 on them, and on any row that takes
  // no part. If `by_events`, the Cox deviance is divided by the weight of the fold's events, and
  // otherwise by the weight of events that so many rows have on average. The problem must outlive
  // this object.
  HeldOut(const Problem& problem, Subspace rows, const std::vector<double>& training_weights,
          Measure measure, bool by_events);
  HeldOut(const HeldOut&) = delete;
  HeldOut& operator=(const HeldOut&) = delete;

  // The rows whose predictors `DevianceAt` and `ScoreAt` take, under each output in turn.
  const Subspace& scored_rows() const { return scored_rows_; }

  // The fold's weight in the mean of the measure. It is 0 if the measure is not defined on it.
  double weight() const { return weight_; }
  double row_weight() const { return AsVector(held_.weights).sum(); }
  // Each held-out row's weight times its response.
  std::vector<double> SignedWeights() const;

  // The mean deviance is `variable` plus `constant`. See `RowLoss::Constant`.
  struct Deviance {
    double variable;
    double constant;
    Vector gradient;
  };
  // `loss` is the problem's, or that with another dispersion.
  Deviance DevianceAt(const Loss& loss, const Vector& predictor);
  // Any measure of the loss but the deviance.
  double ScoreAt(const Loss& loss, Measure measure, const Vector& predictor) const;
  std::vector<double> ConfusionAt(const Loss& loss, const Vector& predictor) const;

 private:
  Outcomes outcomes() const { return {held_, held_.weights, outputs_}; }

  Subspace rows_;
  Subspace scored_rows_;
  int outputs_;
  // The held-out rows as a problem without features.
  Problem held_;
  double weight_;
  // The deviance is twice the value of `fit_`, less that of any `training_fit_`, divided by this.
  double divisor_;
  std::shared_ptr<const DataFit> fit_;
  std::shared_ptr<const DataFit> training_fit_;
  std::optional<Concordance> concordance_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_HELD_OUT_H_
