#ifndef SCNPG_SOLVER_METHOD_AUTO_HESSIAN_CACHE_H_
#define SCNPG_SOLVER_METHOD_AUTO_HESSIAN_CACHE_H_

#include <optional>
#include <vector>

#include "solver/method/auto/gram_hessian.h"
#include "solver/method/auto/hessian_source.h"
#include "solver/method/auto/implicit_hessian.h"
#include "solver/method/auto/row_weights.h"

namespace scnpg {

// For a `LinearModel` with a loss for each row. It chooses between forming the matrix and leaving
// it implicit, and decides how long a formed one is kept and in which precision.
class HessianCache final : public HessianSource {
 public:
  // A new solve begins.
  void Begin() { weights_.Begin(); }
  // The working set has changed: see `GramHessian::Renumber`. New members follow the old.
  void Renumber(const std::vector<Index>& places) { gram_.Renumber(places); }
  // The Gram matrix, if the last model had one.
  GramHessian* formed() { return implicit_ || gram_.size() == 0 ? nullptr : &gram_; }

  Choice At(const Objective& objective, const Point& point) override;
  void Learn(const Objective& objective, const Point& from, const Point& to,
             const StepFeedback& feedback) override;

 private:
  bool WorthForming(const Design& design) const;
  bool WorthKeeping(const Design& design) const;
  bool FewCurvedRows(const Design& design) const;
  Precision PrecisionFor(const Design& design) const;
  Index ThinningFor(const Design& design) const;
  double FormingCycles(const Design& design, Index kept, Index thinning) const;

  GramHessian gram_;
  std::optional<ImplicitHessian> implicit_;
  RowWeights weights_;
  bool quadratic_ = false;
  bool ridged_ = false;
  bool fresh_ = true;

  bool distrusted_ = false;
  bool needs_double_ = false;
  int steps_since_build_ = 0;
  // The products that the last implicit model took, and the cycles of all since one was formed.
  double implicit_products_ = 8;
  double implicit_cycles_ = 0;
  // How many rows a sample needs for each column.
  double rows_per_column_ = 40;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_HESSIAN_CACHE_H_
