#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_FACE_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_FACE_HESSIAN_H_

#include <memory>

#include "solver/algebra/cholesky.h"
#include "solver/method/auto/systems/local_hessian.h"
#include "solver/penalty/penalty.h"

namespace scnpg {

// The Hessian of a local model on a face: Q plus that of the penalty.
//
// The penalty on a block has the curvature D across the block's radial direction, and next to none
// along it. The preconditioner of Q + D is thus poor along the radial directions E, since D can be
// huge. The solution in their span is therefore added, as the coarse level of an additive Schwarz
// method:
//
//     (Q + D)^-1 + E (E'QE)^-1 E'.
class FaceHessian final : public SymmetricOperator {
 public:
  // It counts its products in `products`. The arguments must outlive it.
  FaceHessian(LocalHessian& hessian, const Subspace& face, const PenaltyHessian& penalty,
              double& products);

  Vector Apply(const Vector& v) const override;
  Vector Precondition(const Vector& v) const override;

 private:
  std::unique_ptr<SymmetricOperator> loss_;
  const PenaltyHessian* penalty_;
  double* products_;
  // The Cholesky factor of E'QE, or if that is empty an estimate of the inverse of its diagonal.
  Cholesky radial_factor_;
  Vector radial_inverses_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_FACE_HESSIAN_H_
