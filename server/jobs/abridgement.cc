#include "server/jobs/abridgement.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "server/task/feature_names.h"

namespace scnpg::server {
namespace {

absl::flat_hash_set<int64_t> LargestFeatures(const v1::Result& result, int64_t count) {
  absl::flat_hash_map<int64_t, double> peaks;
  for (const v1::Solution& solution : result.solutions()) {
    const v1::Coefficients& all = solution.coefficients();
    for (int k = 0; k < all.indices_size(); ++k) {
      double& peak = peaks[all.indices(k)];
      peak = std::fmax(peak, std::abs(all.values(k)));
    }
  }
  std::vector<std::pair<double, int64_t>> ranking;
  ranking.reserve(peaks.size());
  for (const auto& [index, peak] : peaks) ranking.emplace_back(-peak, index);
  std::ranges::sort(ranking);
  ranking.resize(std::min(count, std::ssize(ranking)));
  absl::flat_hash_set<int64_t> largest;
  for (const auto& [rank, index] : ranking) largest.insert(index);
  return largest;
}

}  // namespace

v1::Result Abridged(const v1::Result& whole, int64_t features) {
  const absl::flat_hash_set<int64_t> kept = LargestFeatures(whole, features);
  const FeatureNames names(whole);
  v1::Result result = whole;
  for (int i = 0; i < result.solutions_size(); ++i) {
    v1::Coefficients& some = *result.mutable_solutions(i)->mutable_coefficients();
    const v1::Coefficients all = std::exchange(some, {});
    for (int k = 0; k < all.indices_size(); ++k) {
      if (i != result.selected() && !kept.contains(all.indices(k))) continue;
      some.add_indices(all.indices(k));
      some.add_values(all.values(k));
    }
    names.Complete(some);
  }
  return result;
}

}  // namespace scnpg::server
