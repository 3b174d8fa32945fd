#include "solver/method/residual_norm.h"

#include <cmath>

namespace scnpg {

// A coordinate that the penalty's kink holds at 0 is not weighted. Its violation is judged beside
// that kink, and there can be so many that measuring their columns would cost a pass.
ResidualNorm::Residual ResidualNorm::Measure(const Point& point) {
  const Regularizer& g = objective_->regularizer();
  auto [coordinates, values] = g.Violations(point.x, point.gradient);
  const double euclidean = SafeNorm(values);
  const bool kinked = g.coordinatewise() && g.Linearize(point.x).SlopeAtZero() > 0;
  const Subspace places = Where(values.size(), [&](Index k) {
    const Index j = coordinates[k];
    return point.x[j] != 0 || !(kinked && g.Penalizes(j));
  });
  Subspace weighted;
  for (const Index k : places) weighted.push_back(coordinates[k]);
  Scatter(Gather(values, places).cwiseProduct(Weights(weighted)), places, values);
  return {euclidean, SafeNorm(values)};
}

double ResidualNorm::Noise(const Point& point) {
  const Subspace moving = objective_->regularizer().Unpinned(point.x);
  return objective_->KktNoise(point, moving, Weights(moving));
}

Vector ResidualNorm::Weights(const Subspace& coordinates) {
  if (weights_.size() == 0) weights_.setZero(objective_->size());
  Subspace unknown = coordinates;
  std::erase_if(unknown, [&](Index j) { return weights_[j] > 0; });
  if (!unknown.empty()) {
    const Vector sizes = objective_->smooth().CoordinateSizes(unknown);
    least_size_ = std::min(least_size_, sizes.minCoeff());
    greatest_size_ = std::max(greatest_size_, sizes.maxCoeff());
    Scatter(sizes.unaryExpr([this](double size) { return WeightFor(size); }), unknown, weights_);
  }
  return Gather(weights_, coordinates);
}

}  // namespace scnpg
