// The baseline hazards of a Cox model, as its result keeps them.

#ifndef SCNPG_SERVER_TASK_BASELINES_H_
#define SCNPG_SERVER_TASK_BASELINES_H_

#include <cstdint>
#include <span>
#include <string>

#include "scnpg/solver/result.h"
#include "scnpg/v1/result.pb.h"
#include "server/task/plan.h"

namespace scnpg::server {

// A step takes 16 bytes, and the head of a result must fit into one message of 4 MiB.
inline constexpr int64_t kMostBaselineSteps = 100'000;

// Adds a baseline for each of `strata`, or a single one if there are no strata. If there are more
// than `most_steps` steps in all, it keeps evenly spaced ones and warns. It keeps no baseline if
// the strata are too many even for that.
void AddBaselines(std::span<const BaselineHazard> baselines, std::span<const std::string> strata,
                  int64_t most_steps, v1::Result& result);

// Adds the baselines of the result's selected solution, if the loss is Cox's. Call it after
// SetWarnings.
void AddBaselines(const Plan& plan, const v1::Solution& selected, v1::Result& result);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_BASELINES_H_
