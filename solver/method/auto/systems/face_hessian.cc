#include "solver/method/auto/systems/face_hessian.h"

namespace scnpg {

FaceHessian::FaceHessian(LocalHessian& hessian, const Subspace& face, const PenaltyHessian& penalty,
                         double& products)
    : loss_(hessian.Restrict(face, penalty.diagonal.cwiseMax(0))),
      penalty_(&penalty),
      products_(&products) {
  const RadialDirections& radials = penalty.radials;
  if (radials.count() == 0) return;
  const Vector shifts = radials.curvatures.cwiseMax(0);
  if (const std::optional<DenseMatrix> projected = hessian.Project(face, radials)) {
    radial_factor_.Follow(*projected, shifts, AllCoordinates(radials.count()));
  } else {
    Vector weighted = Vector::Zero(std::ssize(face));
    radials.AddSpread(Vector::Ones(radials.count()), weighted);
    weighted.array() *= Gather(hessian.diagonal(), face).array();
    radial_inverses_ = (radials.Project(weighted) + shifts).cwiseInverse();
  }
}

Vector FaceHessian::Apply(const Vector& v) const {
  ++*products_;
  Vector image = loss_->Apply(v);
  image += penalty_->Apply(v);
  return image;
}

Vector FaceHessian::Precondition(const Vector& v) const {
  const RadialDirections& radials = penalty_->radials;
  if (radials.count() == 0) return loss_->Precondition(v);
  Vector along = radials.Project(v);
  if (radial_inverses_.size() > 0) {
    along.array() *= radial_inverses_.array();
  } else {
    radial_factor_.Solve(along);
  }
  Vector solution = loss_->Precondition(v);
  radials.AddSpread(along, solution);
  return solution;
}

}  // namespace scnpg
