#include "server/task/deviations.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "server/ingest/matrices.h"

namespace scnpg::server {
namespace {

// Brings the square of any double that overflows or vanishes back into range.
constexpr double kExtremeUnit = 0x1p600;

}  // namespace

Deviations::Deviations(const Problem& problem)
    : problem_(problem),
      total_weight_(problem.weights.empty()
                        ? static_cast<double>(problem.features.rows())
                        : std::accumulate(problem.weights.begin(), problem.weights.end(), 0.0)) {}

double Deviations::Of(int64_t feature) const {
  const Column column = problem_.features.column(feature);
  const double variance = Variance(column, 1);
  if (std::isnormal(variance)) return std::sqrt(std::max(variance, 0.0));
  const double unit = std::isfinite(variance) ? 1 / kExtremeUnit : kExtremeUnit;
  const double scaled = Variance(column, unit);
  return scaled > 0 ? unit * std::sqrt(scaled) : 0;
}

// The sums are taken about one of the values, so that a large mean cancels no digits.
double Deviations::Variance(const Column& column, double unit) const {
  const double* const weights = problem_.weights.empty() ? nullptr : problem_.weights.data();
  const double scale = 1 / unit;
  double origin = NAN;
  double stored = 0;
  double sum = 0;
  double squares = 0;
  ForEachEntry(column, [&](int64_t row, double value) {
    const double weight = weights == nullptr ? 1 : weights[row];
    if (weight == 0) return;
    if (stored == 0) origin = value * scale;
    const double distance = value * scale - origin;
    stored += weight;
    sum += weight * distance;
    squares += weight * distance * distance;
  });
  if (stored == 0) return 0;
  const double mean = sum / stored;
  const double share = std::min(stored / total_weight_, 1.0);
  const double within = share * (squares / stored - mean * mean);
  // The rows without an entry are a second group, whose values are all 0.
  return share < 1 ? within + share * (1 - share) * (origin + mean) * (origin + mean) : within;
}

}  // namespace scnpg::server
