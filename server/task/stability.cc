#include "server/task/stability.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "server/base/limits.h"
#include "server/base/wording.h"

namespace scnpg::server {
namespace {

constexpr int kMostListed = 20'000;
// The head of a result must fit into one message of 4 MiB.
constexpr int64_t kMostListedBytes = 2 * kMiB;

constexpr const char* kAssumptions =
    "The bound is Meinshausen and Buehlmann's. It holds if all features without an effect are "
    "equally likely to be picked (exchangeability), and if picking is no worse than random "
    "guessing. Features that are correlated with the true ones can break the first of these.";

}  // namespace

void AddStability(const Stability& found, double threshold, const Dataset& training,
                  v1::Result& result) {
  v1::Stability& stability = *result.mutable_stability();
  stability.set_threshold(threshold);
  stability.set_picks(found.picks);
  stability.set_choices(found.choices);
  stability.set_bound(found.bound);
  stability.set_assumptions(kAssumptions);
  stability.set_halves(found.halves);
  stability.set_mean_picks(found.mean_picks);
  int64_t bytes = 0;
  for (const Stability::Feature& feature : found.frequencies) {
    if (stability.frequencies_size() == kMostListed || bytes > kMostListedBytes) break;
    v1::Stability::Feature& listed = *stability.add_frequencies();
    listed.set_index(feature.index);
    listed.set_name(training.FeatureName(feature.index));
    listed.set_frequency(feature.frequency);
    listed.set_stable(feature.stable);
    bytes += static_cast<int64_t>(listed.ByteSizeLong());
  }
  const auto stable = std::ranges::count_if(found.frequencies, &Stability::Feature::stable);
  if (stable <= stability.frequencies_size()) return;
  *result.add_warnings() = MakeWarning(
      "short_list",
      absl::StrFormat("%d features are stable, and only the %d most frequent are listed", stable,
                      stability.frequencies_size()));
}

}  // namespace scnpg::server
