#include "server/task/defaults.h"

#include "proto/option_catalog.h"
#include "server/base/messages.h"
#include "solver/selection/path.h"
#include "solver/selection/presets.h"

namespace scnpg::server {
namespace {

void ResolveOptions(const Plan& plan, v1::SolverOptions& options) {
  const Options resolved = ApplyPreset(plan.problem, plan.options);
  v1::StopRule& stop = *options.mutable_stop();
  if (resolved.stop.tolerance) stop.set_tolerance(*resolved.stop.tolerance);
  if (resolved.stop.relative_step) stop.set_relative_step(*resolved.stop.relative_step);
  if (resolved.stop.max_iterations) stop.set_max_iterations(*resolved.stop.max_iterations);
  if (resolved.stop.time_limit_seconds)
    stop.set_time_limit_seconds(*resolved.stop.time_limit_seconds);
}

// A grid of the user's own is described by its count alone. A grid of support sizes stays empty,
// since a count or a ratio would make it a grid of lambdas.
void ResolveGrid(const LambdaGrid& planned, const Problem& problem, v1::LambdaGrid& grid) {
  if (SizesAreGrid(problem, planned)) {
    grid.Clear();
  } else if (!planned.lambdas.empty()) {
    grid.set_count(static_cast<int32_t>(planned.lambdas.size()));
  } else if (!grid.has_min_ratio()) {
    grid.set_min_ratio(Lambdas({.count = 2, .min_ratio = {}, .lambdas = {}}, problem, 1).back());
  }
}

}  // namespace

v1::JobSpec Outline(v1::JobSpec spec) {
  // Assigning gives up a list's memory, which clearing would keep.
  for (const auto& [path, list] : FindAll<v1::Values::List>(spec)) *list = {};
  for (const auto& [path, grid] : FindAll<v1::LambdaGrid>(spec)) *grid->mutable_lambdas() = {};
  return spec;
}

v1::JobSpec Resolved(v1::JobSpec outline, const Plan* plan) {
  v1::SolverOptions& options = *outline.mutable_options();
  if (options.method() == v1::METHOD_UNSPECIFIED) {
    const bool plain =
        options.preset() == v1::PRESET_UNSPECIFIED && options.parameters().ByteSizeLong() == 0;
    options.set_method(plain ? v1::METHOD_AUTO : v1::METHOD_ASCN_PG);
  }
  if (plan != nullptr) ResolveOptions(*plan, options);
  if (LimitReplacesLambda(outline)) outline.mutable_problem()->set_lambda(0);
  const bool one_lambda = !FollowsGrid(outline);
  if (one_lambda) outline.mutable_solve();
  if (outline.has_cross_validation())
    outline.mutable_cross_validation()->set_measure(MeasureOf(outline.cross_validation()));
  FillDefaultValues(outline);
  if (!one_lambda) outline.mutable_problem()->clear_strength();
  if (plan != nullptr && plan->grid)
    ResolveGrid(*plan->grid, plan->problem, *outline.mutable_path()->mutable_grid());
  if (plan != nullptr && plan->validation) {
    ResolveGrid(plan->validation->grid, plan->problem,
                *outline.mutable_cross_validation()->mutable_grid());
  }
  // The default ratio is left open, since it depends on the size of a half.
  if (plan != nullptr && plan->stability && !plan->stability->grid.lambdas.empty())
    ResolveGrid(plan->stability->grid, plan->problem, *outline.mutable_stability()->mutable_grid());
  return outline;
}

void ResolveIfOld(v1::Job& record) {
  if (record.has_spec() && !record.has_resolved())
    *record.mutable_resolved() = Resolved(record.spec(), nullptr);
}

}  // namespace scnpg::server
