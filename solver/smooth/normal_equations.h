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
// That costs the square of the columns, however many rows there are. H is held for centred
// features, whose intercept is the model's own plus centres'x. A point keeps the change of that
// gradient.
class NormalEquations final : public SmoothPart {
 public:
  // The columns whose Gram matrix it needs: the model's features, and if that has an intercept,
  // centred. A constant one is then the intercept over again, and gets the scale 0.
  static Design CentredFeatures(const LinearModel& model);

  // `features` are those, and `gram` is their matrix. `origin` is a point of the model with its
  // gradient.
  NormalEquations(std::shared_ptr<const LinearModel> model, const Design& features, GramMatrix gram,
                  const Point& origin);

  const std::shared_ptr<const LinearModel>& model() const { return model_; }
  // For the centred features and the intercept.
  const GramMatrix& gram() const { return *gram_; }
  const Vector& centres() const { return centres_; }

  // The same function of the centred variables, and the changes of a point to and from those.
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
  // From the model's variables to the centred ones, and back for a gradient.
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
  // In the centred variables.
  Vector origin_gradient_;
};

// The model behind a smooth part that is one, or is its normal equations. Otherwise null.
const LinearModel* UnderlyingModel(const SmoothPart& smooth);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_NORMAL_EQUATIONS_H_
