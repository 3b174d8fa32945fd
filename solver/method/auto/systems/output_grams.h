#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_OUTPUT_GRAMS_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_OUTPUT_GRAMS_H_

#include <vector>

#include "solver/algebra/face_factor.h"
#include "solver/matrix/stacked_design.h"
#include "solver/method/auto/systems/working_gram.h"

namespace scnpg {

// The matrix A'WA of a working set with several outputs, which is block diagonal with one block for
// each output. It keeps the blocks and their Cholesky factors from one lambda to the next.
class OutputGrams {
 public:
  bool empty() const { return grams_.empty(); }
  // The number of columns of the largest block.
  Index columns() const;

  // Forgets all columns. If all outputs have the same weights, they share one matrix.
  void Restart(const Vector& weights, int outputs);

  // Updates the blocks to the coordinates of `design`. A column of the data must have the same
  // centre and scale in every call.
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
  // Updates one block, and returns the place in it of each column of the design.
  Subspace FollowBlock(int number, const Design& design, Precision precision);

  std::vector<Block> grams_;
  std::vector<int> outputs_;
  Subspace columns_;

  // One factor for each output. Under a group penalty the outputs often have the same system, and
  // then all use the first factor.
  std::vector<FaceFactor> factors_;
  std::vector<Share> shares_;
  std::vector<int> factor_of_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_OUTPUT_GRAMS_H_
