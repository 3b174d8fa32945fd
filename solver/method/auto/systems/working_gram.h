#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_WORKING_GRAM_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_WORKING_GRAM_H_

#include <vector>

#include "solver/matrix/design.h"
#include "solver/matrix/gram.h"
#include "solver/matrix/stacked_design.h"
#include "solver/smooth/data_fit.h"

namespace scnpg {

// The Gram matrix A'WA of a working set, for the weights of some earlier point. A member keeps its
// column for as long as it stays, from one lambda to the next.
class WorkingGram {
 public:
  Index size() const { return size_; }
  Eigen::Ref<const DenseMatrix> matrix() const { return gram_.topLeftCorner(size_, size_); }
  // For each column, an amount that outweighs its rounding errors if it is added to the diagonal.
  const Vector& ridges() const { return ridges_; }
  const Vector& weights() const { return weights_; }
  Index thinning() const { return thinning_; }

  // Forgets all columns. The next ones are computed from a sample: one tile of rows in every
  // `thinning`.
  void Restart(const Vector& weights, Index thinning);
  // Adds the columns of `design` from size() on.
  void Extend(const Design& design, Precision precision);
  // The same two operations for A'HA, where H is not a diagonal matrix of weights.
  void Restart(const Vector& weights, const RowValues& rows);
  void Extend(const StackedDesign& design, const DataFit& fit, Precision precision,
              const Interrupt& interrupt);

  // Keeps the columns with a place that is not negative, in their order.
  void Renumber(const std::vector<Index>& places);

 private:
  Vector FillFromSample(const Design& design, Index first, Precision precision);

  Index size_ = 0;
  Vector weights_;
  RowValues rows_;
  Index thinning_ = 1;
  // The Gram matrix is the top left corner of this storage.
  DenseMatrix gram_;
  Vector ridges_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_WORKING_GRAM_H_
