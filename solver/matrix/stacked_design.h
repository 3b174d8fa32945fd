#ifndef SCNPG_SOLVER_MATRIX_STACKED_DESIGN_H_
#define SCNPG_SOLVER_MATRIX_STACKED_DESIGN_H_

#include <optional>
#include <vector>

#include "solver/base/types.h"
#include "solver/matrix/design.h"

namespace scnpg {

// The matrix of a model with several outputs. It has all rows once under each output, and each of
// its coordinates is a column of a design under one output and 0 under the others. With one output
// it is that design, and costs no more.
class StackedDesign {
 public:
  // Each column under every output, in the order of `Layout`.
  StackedDesign(Design design, int outputs) : columns_(std::move(design)), outputs_(outputs) {}
  // Column j of `repeating` under the output output_of[j].
  StackedDesign(const Design& repeating, int outputs, const std::vector<int>& output_of);

  // The distinct columns, each once.
  const Design& columns() const { return columns_; }
  int outputs() const { return outputs_; }
  // Whether it was made by the first constructor.
  bool complete() const { return !entries_; }
  Index size() const { return entries_ ? std::ssize(*entries_) : columns_.size() * outputs_; }
  Index column(Index j) const { return entries_ ? (*entries_)[j].column : j / outputs_; }
  int output(Index j) const {
    return entries_ ? (*entries_)[j].output : static_cast<int>(j % outputs_);
  }

  StackedDesign Select(const Subspace& coordinates) const;
  // The column of each coordinate, without regard to its output.
  Design Flat() const;

  // The coordinates of one output, in ascending order, and their columns.
  struct Part {
    Subspace coordinates;
    Design design;
  };
  std::vector<Part> Parts() const;

  // These work like the functions of the same names in `Design`.
  void AddProduct(const Vector& x, Eigen::Ref<Vector> out) const;
  Vector Product(const Vector& x) const;
  Vector TransposedProduct(const Vector& v) const;
  Vector TransposedProduct(const Vector& v, const Subspace& coordinates) const;
  Vector RowNorms() const;

  // For each coordinate a: sum(w a^2), and the results of `Design::Moments` of these names.
  Vector SumsOfSquares(const Vector& weights) const;
  Vector Spreads(const Vector& weights) const;
  Vector Sizes(const Vector& weights, bool centred) const;

  // A' diag(weights) A.
  DenseMatrix Gram(const Vector& weights) const;

 private:
  struct Entry {
    int32_t column;
    int32_t output;
  };

  Index rows() const { return columns_.rows(); }

  // The results of task(columns, their rows of v) for each output, in the order of the coordinates.
  template <typename Task>
  Vector ForEachPart(const Vector& v, Task task) const;

  Design columns_;
  int outputs_;
  // The column and output of each coordinate. It is not set for a complete design.
  std::optional<std::vector<Entry>> entries_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_STACKED_DESIGN_H_
