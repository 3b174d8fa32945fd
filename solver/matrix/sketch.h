#ifndef SCNPG_SOLVER_MATRIX_SKETCH_H_
#define SCNPG_SOLVER_MATRIX_SKETCH_H_

#include <cstdint>
#include <vector>

#include "scnpg/solver/matrix.h"
#include "solver/base/types.h"
#include "solver/matrix/design.h"

namespace scnpg {

// A dense matrix rounded to one byte for each entry, with a bound on each column's error.
//
// It shows that most entries of a gradient are too small to matter, in an eighth of the memory
// traffic of their columns. It does not depend on the rows' weights, so all folds share one. Any
// number of threads may read it.
class Sketch {
 public:
  // A column is offset + step * bytes, but for an error of this norm.
  struct Rounding {
    double offset = 0;
    double step = 1;
    double error = 0;
  };

  // The matrix must be stored dense, and outlive the sketch. A matrix of bytes is used without a
  // copy.
  explicit Sketch(const Matrix& matrix);
  Sketch(const Sketch&) = delete;
  Sketch& operator=(const Sketch&) = delete;

  // Upper bounds on |a'v| for some columns a of a design on the same matrix.
  Vector GradientBounds(const Design& design, const Subspace& columns, const Vector& v) const;

 private:
  Index rows_;
  std::vector<Rounding> roundings_;
  std::vector<uint8_t> storage_;
  const uint8_t* bytes_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_SKETCH_H_
