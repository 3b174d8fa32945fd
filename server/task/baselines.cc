#include "server/task/baselines.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_format.h"
#include "server/base/wording.h"
#include "server/task/from_proto.h"
#include "solver/predict.h"

namespace scnpg::server {
namespace {

constexpr int64_t kBytesPerStep = 16;

// What the strata take beside their share of the steps, counted in steps. Each has a name and some
// tags, and keeps its first and its last step.
int64_t OverheadOf(std::span<const std::string> strata) {
  int64_t steps = 0;
  for (const std::string& name : strata) steps += 3 + std::ssize(name) / kBytesPerStep;
  return steps;
}

// Keeps every `stride`th step, and the last.
void CopySteps(const BaselineHazard& baseline, int64_t stride, v1::BaselineHazard& message) {
  const int64_t steps = std::ssize(baseline.times);
  for (int64_t k = 0; k < steps; ++k) {
    if (k % stride != 0 && k + 1 != steps) continue;
    message.add_times(baseline.times[k]);
    message.add_log_hazards(baseline.log_hazards[k]);
  }
}

}  // namespace

void AddBaselines(std::span<const BaselineHazard> baselines, std::span<const std::string> strata,
                  int64_t most_steps, v1::Result& result) {
  const auto warn = [&](const std::string& text) {
    *result.add_warnings() = MakeWarning("coarse_baseline", text);
  };
  if (OverheadOf(strata) > most_steps) {
    warn(absl::StrFormat(
        "the %d strata are too many for the model to keep a baseline hazard for each, so it "
        "predicts relative risks, but not survival",
        strata.size()));
    return;
  }
  int64_t steps = 0;
  for (const BaselineHazard& baseline : baselines) steps += std::ssize(baseline.times);
  const int64_t stride = std::max<int64_t>(1, (steps + most_steps - 1) / most_steps);
  if (stride > 1) {
    warn(absl::StrFormat(
        "the baseline hazard has %d steps, and the model keeps one in %d, so survival may be "
        "predicted for a time up to %d events earlier; coefficients and risks are exact",
        steps, stride, stride - 1));
  }
  for (const std::string& name : strata) result.add_baselines()->set_stratum(name);
  if (strata.empty()) result.add_baselines();
  for (const BaselineHazard& baseline : baselines)
    CopySteps(baseline, stride, *result.mutable_baselines(static_cast<int>(baseline.stratum)));
}

void AddBaselines(const Plan& plan, const v1::Solution& selected, v1::Result& result) {
  if (!result.loss().has_cox()) return;
  AddBaselines(BaselineHazards(plan.problem, CoefficientsOf(selected)), plan.strata,
               kMostBaselineSteps, result);
}

}  // namespace scnpg::server
