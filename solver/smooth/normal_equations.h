#ifndef SCNPG_SOLVER_SMOOTH_NORMAL_EQUATIONS_H_
#define SCNPG_SOLVER_SMOOTH_NORMAL_EQUATIONS_H_

#include <memory>
#include <optional>
#include <string>

#include "solver/matrix/gram_store.h"
#include "solver/smooth/linear_model.h"

namespace scnpg {

// A `LinearModel` with a quadratic loss, in the same coordinates but without its rows. With the
// Hessian H, and the value and the gradient at an origin x0,
//
//     h(x) = h(x0) + grad h(x0)'(x - x0) + (x - x0)'H(x - x0) / 2.
//
// An evaluation costs the square of the number of columns, however many rows there are. H is stored
// for centred features, whose intercept is the model's own plus centres'x. A point caches H(x - x0)
// in those variables.
class NormalEquations final : public SmoothPart {
 public:
  // The columns whose Gram matrix the constructor needs: the model's features, centred if the model
  // has an intercept. A constant column then duplicates the intercept, and gets the scale 0.
  static Design CentredFeatures(const LinearModel& model);

  // `features` comes from `CentredFeatures`, and `gram` is its Gram matrix. `origin` is a point of
  // the model with its gradient.
  NormalEquations(std::shared_ptr<const LinearModel> model, const Design& features, GramMatrix gram,
                  const Point& origin);

  const std::shared_ptr<const LinearModel>& model() const { return model_; }
  // The Gram matrix of the centred features and the intercept.
  const GramMatrix& gram() const { return *gram_; }
  const Vector& centres() const { return centres_; }

  // `Centred` is the same function of the centred variables. `Centre` converts a point to those
  // variables, and `Uncentre` converts it back.
  std::shared_ptr<const NormalEquations> Centred() const;
  void Centre(Point& point) const;
  void Uncentre(Point& point) const;

  Layout layout() const override { return model_->layout(); }
  bool convex() const override { return true; }

  void Evaluate(Point& point) const override;
  Vector Gradient(const Point& point) const override;
  std::unique_ptr<SymmetricOperator> Hessian(const Point& point,
                                             const Subspace& subspace) const override;
  DenseMatrix HessianMatrix(const Point& point, const Subspace& subspace) const override;

  Direction Along(Vector step) const override;
  Direction Between(const Point& from, const Point& to) const override;
  void EvaluateAlong(const Point& from, const Direction& direction, double length,
                     Point& trial) const override;

  Vector CoordinateSizes(const Subspace& subspace) const override {
    return Gather(sizes_, subspace);
  }

  double ValueNoise(const Point& point) const override;
  double GradientNoise(const Point& point, const Subspace& support,
                       const Vector& scales) const override;
  double CurvatureNoise(const Point& point, const Subspace& face) const override;

  std::optional<std::string> UnboundedAt(const Point& /*point*/,
                                         const Regularizer& /*g*/) const override {
    return std::nullopt;
  }
  bool NearlyInNullSpace(const Vector& x) const override { return model_->NearlyInNullSpace(x); }

 private:
  class FaceHessian;

  static const Vector& ImageAt(const Point& point) {
    return std::any_cast<const Vector&>(point.memo);
  }
  Index last() const { return centres_.size() - 1; }
  // `ToCentred` converts a point to the centred variables, and `FromCentred` converts a gradient
  // back.
  Vector ToCentred(Vector x) const;
  Vector FromCentred(const Vector& gradient) const;
  // The centred Hessian times a step in the model's variables.
  Vector Image(const Vector& step) const;
  void SetImage(Vector image, Point& point) const;
  double Magnitude(const Point& point) const;

  std::shared_ptr<const LinearModel> model_;
  std::shared_ptr<const GramMatrix> gram_;
  // All 0 without an intercept.
  Vector centres_;
  Vector sizes_;
  // The roots of the centred Hessian's diagonal.
  Vector norms_;

  Vector origin_;
  double origin_value_;
  // The gradient at the origin, in the centred variables.
  Vector origin_gradient_;
};

// The smooth part itself if it is a `LinearModel`, its model if it is `NormalEquations`, and
// otherwise null.
const LinearModel* UnderlyingModel(const SmoothPart& smooth);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_NORMAL_EQUATIONS_H_
