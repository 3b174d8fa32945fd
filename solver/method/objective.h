#ifndef SCNPG_SOLVER_METHOD_OBJECTIVE_H_
#define SCNPG_SOLVER_METHOD_OBJECTIVE_H_

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "solver/penalty/regularizer.h"
#include "solver/smooth/smooth_part.h"

namespace scnpg {

// The objective F = h + g: a smooth part and a regularizer, which it evaluates together.
class Objective {
 public:
  Objective(std::shared_ptr<const SmoothPart> smooth, Regularizer regularizer)
      : smooth_(std::move(smooth)),
        regularizer_(std::move(regularizer)),
        layout_(smooth_->layout()) {}

  const SmoothPart& smooth() const { return *smooth_; }
  const Regularizer& regularizer() const { return regularizer_; }
  void set_lambda(double lambda, double least = 0) { regularizer_.set_lambda(lambda, least); }
  void set_max_support(std::optional<Index> limit) { regularizer_.set_max_support(limit); }
  // `other` is another form of the same problem.
  void CopyLambdaAndLimitFrom(const Objective& other) {
    set_max_support(other.regularizer_.terms().max_support);
    set_lambda(other.regularizer_.lambda());
  }
  // Replaces h by another form of it in the same coordinates, such as its normal equations.
  void set_smooth(std::shared_ptr<const SmoothPart> smooth) { smooth_ = std::move(smooth); }
  const std::shared_ptr<const SmoothPart>& shared_smooth() const { return smooth_; }
  // The same h under another g.
  Objective With(Regularizer regularizer) const { return {smooth_, std::move(regularizer)}; }

  const Layout& layout() const { return layout_; }
  Index size() const { return layout_.size(); }
  bool convex() const { return regularizer_.convex() && smooth_->convex(); }
  // The coordinates at which x is not 0, without the intercepts.
  Subspace Support(const Vector& x) const;

  // The point x with its value and its gradient.
  Point At(Vector x) const;
  // Brings all but the gradient up to date with `point.x`.
  void Evaluate(Point& point) const;
  // Makes `trial` the point that lies `length` steps from `from`, without its gradient.
  void MoveAlong(const Point& from, const Direction& direction, double length, Point& trial) const;
  void Differentiate(Point& point) const {
    point.gradient = smooth_->Gradient(point);
    point.screened_below = 0;
  }

  // F itself, to be reported. Points are compared by `Point::objective`.
  double Value(const Point& point) const {
    return point.smooth + (point.penalty - regularizer_.LambdaFloorCost(point.x)) +
           smooth_->constant();
  }
  double Kkt(const Point& point) const { return regularizer_.Distance(point.x, point.gradient); }
  // How far rounding may have moved the computed objective.
  double ObjectiveNoise(const Point& point) const;
  // How far rounding may have moved the KKT residual. `support` comes from
  // `Regularizer::NotAtKink`, and `scales` has a weight for each of its coordinates.
  double KktNoise(const Point& point, const Subspace& support, const Vector& scales) const;

  // Why F has no minimum, if the point shows that.
  std::optional<std::string> UnboundedAt(const Point& point) const {
    return smooth_->UnboundedAt(point, regularizer_);
  }

 private:
  std::shared_ptr<const SmoothPart> smooth_;
  Regularizer regularizer_;
  Layout layout_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_OBJECTIVE_H_
