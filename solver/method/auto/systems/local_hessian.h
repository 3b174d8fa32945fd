// The interface to the Hessian of a local model. The other files of this folder implement it.
#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_LOCAL_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_LOCAL_HESSIAN_H_

#include <memory>
#include <optional>

#include "solver/algebra/conjugate_gradient.h"
#include "solver/base/types.h"
#include "solver/penalty/penalty.h"

namespace scnpg {

// A restart of conjugate gradients discards their Krylov space, so without a Cholesky factor as
// preconditioner they may take this many steps.
inline constexpr int kUnpreconditionedSteps = 1000;

// The matrix Q of a local model of h, which is positive semidefinite if h is convex. It tracks a
// displacement d from the model's centre, so that the model's gradient stays cheap to read.
class LocalHessian {
 public:
  virtual ~LocalHessian() = default;

  // The diagonal of Q, with a positive substitute for any entry that is not positive.
  virtual const Vector& diagonal() const = 0;

  // About how many sweeps over the coordinates a Newton step on `size` of them costs.
  virtual double NewtonCost(Index size) const = 0;
  // Whether each change of the face costs the update of a factor.
  virtual bool keeps_factor() const { return false; }
  // How many products a Newton system may take. A good preconditioner needs few.
  virtual int max_krylov_steps() const { return 100; }

  // Sets d to 0.
  virtual void Recentre() = 0;
  // Adds `step` to d_j.
  virtual void Move(Index j, double step) = 0;
  // Returns step'Q step. `Accept` then adds the last such step to d.
  virtual double Propose(const Subspace& subspace, const Vector& step) = 0;
  virtual void Accept() = 0;
  // (Q d)_j, for one coordinate and for many.
  virtual double Product(Index j) const = 0;
  virtual Vector Products(const Subspace& subspace) {
    Vector products(subspace.size());
    for (Index k = 0; k < products.size(); ++k) products[k] = Product(subspace[k]);
    return products;
  }

  // Q on a subspace, preconditioned for Q + diag(shifts), where the shifts are not negative. It is
  // valid until the next call.
  virtual std::unique_ptr<SymmetricOperator> Restrict(const Subspace& subspace,
                                                      const Vector& shifts) = 0;
  // E'QE for the radial directions E of some blocks of a subspace, if Q is stored as a matrix.
  virtual std::optional<DenseMatrix> Project(const Subspace& /*subspace*/,
                                             const RadialDirections& /*radials*/) const {
    return std::nullopt;
  }

  // The Newton direction for Q + diag(shifts), or nothing if there is no faster way than plain
  // conjugate gradients.
  virtual std::optional<NewtonDirection> Solve(const Subspace& /*subspace*/,
                                               const Vector& /*shifts*/, const Vector& /*gradient*/,
                                               const KrylovLimits& /*limits*/) {
    return std::nullopt;
  }
};

// Helps to implement `Project`. It adds to `projected` the terms of E'QE that come from some
// ascending `places` of the subspace. On those places, Q is gram + diag(ridges) at the indices
// `columns`.
void AddProjection(const Eigen::Ref<const DenseMatrix>& gram, const Vector& ridges,
                   const Subspace& places, const Subspace& columns, const RadialDirections& radials,
                   DenseMatrix& projected);

// Replaces a curvature of 0 by a tiny positive one. Any value would do for a column of zeros.
inline double UsableCurvature(double curvature) { return curvature > 0 ? curvature : 1e-150; }

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_LOCAL_HESSIAN_H_
