#include "solver/smooth/smooth_part.h"

#include <cmath>

#include "solver/algebra/spectrum.h"

namespace scnpg {

Vector SmoothPart::GradientOn(const Point& point, const Subspace& subspace) const {
  return Gather(Gradient(point), subspace);
}

DenseMatrix SmoothPart::HessianMatrix(const Point& point, const Subspace& subspace) const {
  const std::unique_ptr<SymmetricOperator> hessian = Hessian(point, subspace);
  const Index size = std::ssize(subspace);
  DenseMatrix columns(size, size);
  for (Index k = 0; k < size; ++k) columns.col(k) = hessian->Apply(Vector::Unit(size, k));
  return (columns + columns.transpose()) / 2;
}

double SmoothPart::Slope(const Point& point, const Direction& direction) const {
  return Gradient(point).dot(direction.step);
}

double SmoothPart::SlopeChange(const Point& from, const Point& to,
                               const Direction& direction) const {
  return (Gradient(to) - Gradient(from)).dot(direction.step);
}

Vector SmoothPart::CoordinateSizes(const Subspace& subspace) const {
  return Vector::Ones(std::ssize(subspace));
}

double SmoothPart::GreatestSlope(const Point& point) const {
  const Eigen::ArrayXd sizes = CoordinateSizes(AllCoordinates(point.x.size()));
  return (sizes > 0).select(point.gradient.array().abs() / sizes, 0).maxCoeff();
}

double SmoothPart::CurvatureAlong(const Point& point, const Vector& direction) const {
  const double curvature =
      SafeNorm(Hessian(point, AllCoordinates(direction.size()))->Apply(direction));
  return std::isnormal(curvature) ? curvature : 1;
}

// One product for each coordinate would cost too much, so all share the gradient's curvature.
Vector SmoothPart::CoordinateCurvatures(const Point& point) const {
  return Vector::Constant(point.x.size(), CurvatureAlong(point, point.gradient.stableNormalized()));
}

double SmoothPart::GradientLipschitz(const Point& point) const {
  const Index size = point.x.size();
  return EstimateHighest(*Hessian(point, AllCoordinates(size)), size, kNormEstimateSteps);
}

}  // namespace scnpg
