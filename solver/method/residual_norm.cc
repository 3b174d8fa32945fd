#include "solver/method/residual_norm.h"

#include <cmath>
#include <iterator>

namespace scnpg {

// A coordinate that the penalty's kink holds at 0 is not weighted. Its violation is relative to the
// penalty's slope, and such coordinates can be so many that measuring their columns would cost a
// pass over the data.
ResidualNorm::Residual ResidualNorm::Measure(const Point& point) {
  const Regularizer& g = objective_->regularizer();
  auto [coordinates, values] = g.Violations(point.x, point.gradient);
  const double euclidean = SafeNorm(values);
  const bool kinked = g.shaped() && g.Linearize(point.x).SlopeAtZero() > 0;
  const auto weighted = [&](Index j) { return point.x[j] != 0 || !(kinked && g.Penalizes(j)); };
  Subspace unknown;
  std::ranges::copy_if(coordinates, std::back_inserter(unknown),
                       [&](Index j) { return !Knows(j) && weighted(j); });
  MeasureSizes(unknown);
  for (Index k = 0; k < values.size(); ++k) {
    if (weighted(coordinates[k])) values[k] *= weights_[coordinates[k]];
  }
  return {euclidean, SafeNorm(values)};
}

double ResidualNorm::Noise(const Point& point) {
  const Subspace moving = objective_->regularizer().NotAtKink(point.x);
  return objective_->KktNoise(point, moving, Weights(moving));
}

Vector ResidualNorm::Weights(const Subspace& coordinates) {
  Subspace unknown = coordinates;
  std::erase_if(unknown, [&](Index j) { return Knows(j); });
  MeasureSizes(unknown);
  return Gather(weights_, coordinates);
}

void ResidualNorm::MeasureSizes(const Subspace& coordinates) {
  if (coordinates.empty()) return;
  const Vector sizes = objective_->smooth().CoordinateSizes(coordinates);
  least_size_ = std::min(least_size_, sizes.minCoeff());
  greatest_size_ = std::max(greatest_size_, sizes.maxCoeff());
  Scatter(sizes.unaryExpr([this](double size) { return WeightFor(size); }), coordinates, weights_);
}

}  // namespace scnpg
