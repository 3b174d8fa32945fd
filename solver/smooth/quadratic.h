#ifndef SCNPG_SOLVER_SMOOTH_QUADRATIC_H_
#define SCNPG_SOLVER_SMOOTH_QUADRATIC_H_

#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "scnpg/solver/matrix.h"
#include "solver/base/thread_team.h"
#include "solver/matrix/design.h"
#include "solver/smooth/smooth_part.h"

namespace scnpg {

// The smooth part h(x) = x'Qx / 2 - b'x for a symmetric Q. A point caches Q x. Any number of
// threads may share a `Quadratic`.
class Quadratic final : public SmoothPart {
 public:
  Quadratic(Matrix q, Vector b);

  const Matrix& matrix() const { return q_; }
  const Design& columns() const { return columns_; }
  const Vector& diagonal() const { return diagonal_; }

  Layout layout() const override { return {b_.size()}; }
  // Whether a search for a negative eigenvalue found none. In a large Q it can miss a slight one.
  bool convex() const override;

  void Evaluate(Point& point) const override;
  Vector Gradient(const Point& point) const override { return ImageAt(point) - b_; }
  std::unique_ptr<SymmetricOperator> Hessian(const Point& point,
                                             const Subspace& subspace) const override;
  DenseMatrix HessianMatrix(const Point& point, const Subspace& subspace) const override;

  Direction Along(Vector step) const override;
  Direction Between(const Point& from, const Point& to) const override;
  void EvaluateAlong(const Point& from, const Direction& direction, double length,
                     Point& trial) const override;
  double SlopeChange(const Point& from, const Point& to, const Direction& direction) const override;

  Vector CoordinateSizes(const Subspace& subspace) const override;
  Vector CoordinateCurvatures(const Point& point) const override;
  std::optional<double> HessianLipschitz(const Subspace& /*subspace*/) const override { return 0; }

  double ValueNoise(const Point& point) const override;
  double GradientNoise(const Point& point, const Subspace& support,
                       const Vector& scales) const override;
  double CurvatureNoise(const Point& point, const Subspace& face) const override;

  std::optional<std::string> UnboundedAt(const Point& point, const Regularizer& g) const override;
  std::optional<std::string> UnboundedAlong(const Vector& drift,
                                            const Regularizer& g) const override;
  bool NearlyInNullSpace(const Vector& x) const override;

 private:
  static const Vector& ImageAt(const Point& point) {
    return std::any_cast<const Vector&>(point.memo);
  }
  void SetImage(Vector image, Point& point) const;
  // A bound on |x|'|Q||x|.
  double Magnitude(const Vector& x) const { return magnitudes_.dot(x.cwiseAbs2()); }
  // The same bound if empty columns had a typical diagonal entry. A direction counts as flat if its
  // curvature is negligible beside this.
  double UsualCurvature(const Vector& x) const {
    return magnitudes_.cwiseMax(scales_.cwiseAbs2()).dot(x.cwiseAbs2());
  }
  bool HasNegativeEigenvalue() const;
  std::optional<std::string> UnboundedAlongRay(const Vector& ray, const Vector* image,
                                               const Regularizer& g) const;

  Matrix q_;
  Vector b_;
  // A team of one has no state, so threads do not contend for it.
  mutable ThreadTeam team_{1};
  Design columns_;
  Vector diagonal_;
  // The root of each diagonal entry's size, or of their mean for an entry of 0.
  Vector scales_;
  // For each column j, the sum over the rows i of |Q_ij| scales_j / scales_i.
  Vector magnitudes_;

  mutable std::once_flag searched_;
  mutable bool convex_ = false;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_QUADRATIC_H_
