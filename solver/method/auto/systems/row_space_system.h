#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_ROW_SPACE_SYSTEM_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_ROW_SPACE_SYSTEM_H_

#include <cstdint>
#include <vector>

#include "solver/algebra/cholesky.h"
#include "solver/base/interrupt.h"
#include "solver/matrix/design.h"

namespace scnpg {

// The Newton system of a face with more coordinates than there are rows, in the space of the rows:
//
//     (diag(shifts) + K) v = b,   where K is the sum of a a' / factor over the face's columns a.
//
// K depends on neither lambda nor the rows' weights, so it is updated with the face along a whole
// path. The Cholesky factor of an earlier system preconditions the later ones, until a new factor
// is cheaper.
class RowSpaceSystem {
 public:
  // Updates K to `face`. `factors` has an entry above 0 for each column of the design. A column of
  // the data must have the same centre and scale in every call. After an interruption the system
  // must not be used again.
  void Follow(const Design& design, const Subspace& face, const Vector& factors,
              const Interrupt& interrupt);

  struct Solution {
    Vector v;
    // b less the matrix times v.
    Vector residual;
  };
  // A solve ends when the residual's norm meets either bound. `relative` is a share of the norm of
  // diag(shifts) v.
  struct Accuracy {
    double absolute = 0;
    double relative = 0;
  };
  // Norms are taken of `scales` times a vector. A row whose scale is 0 is left out, and its entry
  // of v is 0.
  Solution Solve(const Vector& shifts, const Vector& b, const Vector& scales, Accuracy accuracy,
                 const Interrupt& interrupt);

 private:
  struct Member {
    Design::Feature feature;
    double factor;
  };
  class Restricted;

  void Update(const Design& design, const std::vector<Member>& changes, double sign,
              const Interrupt& interrupt);

  DenseMatrix outer_;
  std::vector<Member> members_;
  // For each column of the matrix, and first for the intercept's: the last call of `Follow` in
  // which it was on the face, and its factor then.
  struct LastUse {
    int64_t call = 0;
    double factor = 0;
  };
  std::vector<LastUse> last_uses_;
  int64_t calls_ = 1;

  Cholesky factor_;
  // The steps of conjugate gradients that this factor has served.
  int steps_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_ROW_SPACE_SYSTEM_H_
