#ifndef SCNPG_SOLVER_ALGEBRA_OPERATOR_H_
#define SCNPG_SOLVER_ALGEBRA_OPERATOR_H_

#include "solver/base/types.h"

namespace scnpg {

// A symmetric matrix H that is known by its products, with a positive definite preconditioner M.
class SymmetricOperator {
 public:
  virtual ~SymmetricOperator() = default;

  // H v.
  virtual Vector Apply(const Vector& v) const = 0;
  // The solution of M x = v. By default M is the identity.
  virtual Vector Precondition(const Vector& v) const { return v; }
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_ALGEBRA_OPERATOR_H_
