#ifndef SCNPG_SOLVER_METHOD_RESIDUAL_NORM_H_
#define SCNPG_SOLVER_METHOD_RESIDUAL_NORM_H_

#include <algorithm>

#include "solver/method/objective.h"

namespace scnpg {

// The norm in which a KKT residual is judged.
//
// A coordinate's violation of the KKT conditions is proportional to the size of its column. In the
// Euclidean norm a feature in small units would pass long before its coefficient is right, and the
// rounding errors of one in large units would hide all others. So each violation is weighted
// according to that size: see `SmoothPart::CoordinateSizes`.
class ResidualNorm {
 public:
  // A column of the size `unit` has the weight 1. `objective` must outlive the norm.
  explicit ResidualNorm(const Objective& objective, double unit = 1)
      : objective_(&objective), unit_(unit), weights_(Vector::Zero(objective.size())) {}

  // The weight of a column of the given size. A smaller column than `unit` is scaled up to that
  // size. A larger one keeps the weight 1, up to a limit, so that the weighted norm is seldom below
  // the Euclidean norm.
  double WeightFor(double size) const {
    return size > 0 ? std::clamp(1.0, unit_ / size, GreatestWeightFor(size)) : 1;
  }
  // With a greater weight, a large column's rounding error would hide the violations of the small
  // columns.
  double GreatestWeightFor(double size) const { return 1e2 * unit_ / size; }

  struct Residual {
    double euclidean;
    double weighted;
  };
  Residual Measure(const Point& point);

  // How far rounding may have moved the weighted residual.
  double Noise(const Point& point);

  // The weights of coordinates in ascending order. Each column is measured once, when it is first
  // needed.
  Vector Weights(const Subspace& coordinates);
  // Whether the sizes that it has measured differ by orders of magnitude.
  bool uneven() const { return greatest_size_ > 100 * least_size_; }

 private:
  bool Knows(Index j) const { return weights_[j] > 0; }
  void MeasureSizes(const Subspace& coordinates);

  const Objective* objective_;
  double unit_;
  // A weight is 0 until its column has been measured.
  Vector weights_;
  double least_size_ = kInfinity;
  double greatest_size_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_RESIDUAL_NORM_H_
