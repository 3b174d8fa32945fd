#include "server/jobs/result_preview.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "server/base/errors.h"

namespace scnpg::server {

absl::StatusOr<std::vector<int64_t>> LargestFeatures(ResultReader& result, const Preview& preview) {
  const storage::v1::Names& names = result.names();
  std::vector<double> peaks(names.features_size());
  for (int place = 0; place < result.solution_count(); ++place) {
    SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const solution, result.At(place));
    const v1::Coefficients& all = solution->coefficients();
    // Both lists of features ascend.
    for (int k = 0, name = 0; k < all.indices_size() && name < names.features_size(); ++name) {
      for (; k < all.indices_size() && names.features(name) == all.indices(k); ++k)
        peaks[name] = std::fmax(peaks[name], std::abs(all.values(k)));
    }
  }
  if (preview.by_effect && names.deviations_size() == names.features_size()) {
    for (int name = 0; name < names.features_size(); ++name) peaks[name] *= names.deviations(name);
  }
  std::vector<int64_t> largest(peaks.size());
  std::iota(largest.begin(), largest.end(), 0);
  std::ranges::stable_sort(largest, {}, [&](int64_t name) { return -peaks[name]; });
  largest.resize(std::min(preview.features, std::ssize(largest)));
  for (int64_t& entry : largest) entry = names.features(static_cast<int>(entry));
  std::ranges::sort(largest);
  return largest;
}

}  // namespace scnpg::server
