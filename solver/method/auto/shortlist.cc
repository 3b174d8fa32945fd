#include "solver/method/auto/shortlist.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "solver/base/scan.h"

namespace scnpg {
namespace {

// Both the list's threshold and its cost are judged by a sample of the coordinates.
constexpr Index kSample = 256;
constexpr Index kListedOfSample = 24;
constexpr Index kLeastSaving = 4;
// With fewer coordinates, the list would be no longer than a working set.
constexpr Index kLeastStride = 4;

}  // namespace

Subspace Shortlist(const Design& design, const Vector& factors, const Point& point) {
  const Index stride = design.size() / kSample;
  if (stride < kLeastStride) return {};
  Subspace read;
  for (Index j = 0; j < kSample * stride; j += stride) {
    if (factors[j] > 0 && std::abs(point.gradient[j]) > 0) read.push_back(j);
  }
  if (std::ssize(read) < kLeastSaving * kListedOfSample) return {};

  const auto steepness = [&](Index j) { return std::abs(point.gradient[j]) / factors[j]; };
  const auto cut = read.begin() + kListedOfSample;
  std::ranges::nth_element(read, cut, std::greater(), steepness);
  const auto cycles = [&](const Subspace& some) { return design.Select(some).pass_cycles(); };
  const double threshold = steepness(*cut);
  if (threshold == kInfinity || kLeastSaving * cycles({read.begin(), cut}) > cycles(read))
    return {};
  return NonzerosOrSteep(point.x, point.gradient, factors, threshold);
}

}  // namespace scnpg
