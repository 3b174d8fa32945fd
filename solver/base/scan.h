// SIMD kernels that find the few nonzero or steep coordinates of a very long vector.

#ifndef SCNPG_SOLVER_BASE_SCAN_H_
#define SCNPG_SOLVER_BASE_SCAN_H_

#include "solver/base/types.h"

namespace scnpg {

// The arguments of the kernel behind the two functions below.
struct Scan {
  Index size;
  const double* x;
  const double* slopes = nullptr;
  const double* factors = nullptr;
  double threshold = 0;

  Subspace Run() const;
};

// The coordinates at which x is not 0, in ascending order.
inline Subspace Nonzeros(const Vector& x) { return Scan{x.size(), x.data()}.Run(); }

// The coordinates at which x is not 0, or at which |slopes| is above `threshold` times `factors`.
// The threshold must be finite.
inline Subspace NonzerosOrSteep(const Vector& x, const Vector& slopes, const Vector& factors,
                                double threshold) {
  return Scan{x.size(), x.data(), slopes.data(), factors.data(), threshold}.Run();
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_SCAN_H_
