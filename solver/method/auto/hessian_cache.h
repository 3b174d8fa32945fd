#ifndef SCNPG_SOLVER_METHOD_AUTO_HESSIAN_CACHE_H_
#define SCNPG_SOLVER_METHOD_AUTO_HESSIAN_CACHE_H_

#include <optional>
#include <vector>

#include "solver/method/auto/gram_hessian.h"
#include "solver/method/auto/implicit_hessian.h"
#include "solver/method/auto/row_weights.h"
#include "solver/method/objective.h"

namespace scnpg {

// Provides the Hessian of each local model at the least cost: it chooses between forming the matrix
// and leaving it implicit, and decides how long a formed one is kept and in which precision.
class HessianCache {
 public:
  // `weights` must outlive it.
  explicit HessianCache(const RowWeights& weights) : weights_(&weights) {}

  // The working set has changed: see `GramHessian::Renumber`. New members follow the old.
  void Renumber(const std::vector<Index>& places) { gram_.Renumber(places); }

  // For an objective on the working set, at the rows' current weights. Valid until the next call.
  LocalHessian& At(const Objective& objective);

  // Whether that Hessian was computed at that point, rather than kept from an earlier one.
  bool fresh() const { return fresh_; }
  // Whether it makes the model exact but for rounding.
  bool exact() const { return quadratic_; }
  // After this many products with it, a formed matrix would have been cheaper.
  double product_budget() const { return product_budget_; }
  // The Gram matrix, if the last model had one.
  GramHessian* formed() { return implicit_ || gram_.size() == 0 ? nullptr : &gram_; }

  // What became of the model's step.
  struct StepFeedback {
    // The share of it that the line search took: 0 if it failed.
    double length = 0;
    // How many products with Q the model's minimization took.
    double products = 0;
    Vector step{};
    Vector gradient_change{};
    // The KKT residual after it, divided by the one before.
    double contraction = 1;
  };
  void Learn(const Design& design, const StepFeedback& outcome);

 private:
  bool WorthForming(const Design& design) const;
  bool WorthKeeping(const Design& design) const;
  bool FewCurvedRows(const Design& design) const;
  Precision PrecisionFor(const Design& design) const;
  Index ThinningFor(const Design& design) const;
  double FormingCycles(const Design& design, Index kept, Index thinning) const;

  GramHessian gram_;
  std::optional<ImplicitHessian> implicit_;
  const RowWeights* weights_;
  bool quadratic_ = false;
  bool ridged_ = false;
  bool fresh_ = true;

  bool distrusted_ = false;
  bool needs_double_ = false;
  int steps_since_build_ = 0;
  // The products that the last implicit model took, and the cycles of all since one was formed.
  double implicit_products_ = 8;
  double implicit_cycles_ = 0;
  double product_budget_ = 0;
  // How many rows a sample needs for each column.
  double rows_per_column_ = 40;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_HESSIAN_CACHE_H_
