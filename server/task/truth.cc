#include "server/task/truth.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace scnpg::server {
namespace {

std::vector<int64_t> FeaturesOf(const Coefficients& coefficients) {
  std::vector<int64_t> features = coefficients.indices;
  features.erase(std::ranges::unique(features).begin(), features.end());
  return features;
}

// The feature and the output of an entry. Past the last entry, it is above all others.
std::pair<int64_t, int> PlaceOf(const Coefficients& coefficients, size_t entry) {
  if (entry == coefficients.indices.size()) return {std::numeric_limits<int64_t>::max(), 0};
  return {coefficients.indices[entry],
          coefficients.outputs.empty() ? 0 : coefficients.outputs[entry]};
}

}  // namespace

Truth::Truth(std::span<const double> values, int64_t features) {
  const int64_t outputs = std::ssize(values) / features;
  double largest = 0;
  for (int64_t feature = 0; feature < features; ++feature) {
    for (int output = 0; output < outputs; ++output) {
      const double value = values[output * features + feature];
      if (value == 0) continue;
      nonzeros_.indices.push_back(feature);
      nonzeros_.outputs.push_back(output);
      nonzeros_.values.push_back(value);
      largest = std::max(largest, std::abs(value));
    }
  }
  features_ = FeaturesOf(nonzeros_);
  if (largest > 0) exponent_ = std::ilogb(largest);
}

void Truth::Judge(const Coefficients& found, v1::Solution& solution) const {
  const std::vector<int64_t> features = FeaturesOf(found);
  const int64_t shared = std::ranges::count_if(
      features, [&](int64_t feature) { return std::ranges::binary_search(features_, feature); });
  v1::Recovery& recovery = *solution.mutable_recovery();
  recovery.set_found(shared);
  recovery.set_missed(std::ssize(features_) - shared);
  recovery.set_extra(std::ssize(features) - shared);
  if (!features_.empty()) solution.set_recovery_error(RelativeError(found));
}

double Truth::RelativeError(const Coefficients& found) const {
  const auto scaled = [&](double value) { return std::ldexp(value, -exponent_); };
  double misses = 0;
  double sizes = 0;
  for (size_t i = 0, k = 0; i < nonzeros_.values.size() || k < found.values.size();) {
    const auto place = std::min(PlaceOf(nonzeros_, i), PlaceOf(found, k));
    const double truth = PlaceOf(nonzeros_, i) == place ? scaled(nonzeros_.values[i++]) : 0;
    const double miss = truth - (PlaceOf(found, k) == place ? scaled(found.values[k++]) : 0);
    misses += miss * miss;
    sizes += truth * truth;
  }
  return std::sqrt(misses) / std::sqrt(sizes);
}

}  // namespace scnpg::server
