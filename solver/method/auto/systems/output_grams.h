#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_OUTPUT_GRAMS_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_OUTPUT_GRAMS_H_

#include <vector>

#include "solver/algebra/face_factor.h"
#include "solver/matrix/stacked_design.h"
#include "solver/method/auto/systems/working_gram.h"

namespace scnpg {

// The matrix A'WA of a working set with several outputs, which has a block for each output and
// nothing between them. It keeps the blocks and their factors from one lambda to the next.
class OutputGrams {
 public:
  bool empty() const { return grams_.empty(); }
  // Of the largest block.
  Index columns() const;

  // Forgets all columns. If all outputs have the same weights, they share one matrix.
  void Restart(const Vector& weights, int outputs);

  // Makes its coordinates those of `design`. A column of the matrix must have the same centre and
  // scale in every call.
  void Follow(const StackedDesign& design, Precision precision);

  // The block of an output, and the output and the column in that block of a coordinate.
  const WorkingGram& gram(int output) const { return grams_[shared() ? 0 : output].gram; }
  int output(Index j) const { return outputs_[j]; }
  Index column(Index j) const { return columns_[j]; }

  // For each output, its places in a subspace and their columns.
  struct Share {
    Subspace places;
    Subspace columns;
  };
  std::vector<Share> Divide(const Subspace& subspace) const;

  // Prepares `Solve`, for the matrix plus diag(shifts) on a subspace.
  void Factor(const Subspace& subspace, const Vector& shifts);
  Vector Solve(const Vector& v) const;

 private:
  struct Block {
    WorkingGram gram;
    std::vector<Design::Feature> features;
  };

  bool shared() const { return grams_.size() == 1; }
  // Returns the column of each of the design's.
  Subspace FollowBlock(int number, const Design& design, Precision precision);

  std::vector<Block> grams_;
  std::vector<int> outputs_;
  Subspace columns_;

  // For each output. Under a group penalty they often have the same system, and then use the first
  // factor.
  std::vector<FaceFactor> factors_;
  std::vector<Share> shares_;
  std::vector<int> factor_of_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_OUTPUT_GRAMS_H_
