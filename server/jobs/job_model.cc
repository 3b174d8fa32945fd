#include "server/jobs/job_model.h"

#include "server/base/errors.h"
#include "server/ingest/model/grid_point.h"
#include "server/task/model.h"

namespace scnpg::server {
namespace {

absl::StatusOr<GridPoints> GridOf(const v1::Job& job, ResultReader& result) {
  const v1::CrossValidation& choices = result.rest().cross_validation();
  GridPoints grid;
  grid.cross_validated = result.rest().has_cross_validation();
  if (choices.has_index_min()) grid.index_min = choices.index_min();
  if (choices.has_index_1se()) grid.index_1se = choices.index_1se();
  for (int place = 0; place < result.solution_count(); ++place) {
    SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const solution, result.At(place));
    // A single solve may have a limit on its support too, but that does not make it a grid of
    // sizes.
    grid.are_sizes = solution->has_max_support() && !job.resolved().has_solve();
    grid.values.push_back(grid.are_sizes ? static_cast<double>(solution->max_support())
                                         : solution->lambda());
  }
  return grid;
}

}  // namespace

absl::StatusOr<v1::Model> ModelOfJob(const v1::Job& job, ResultReader& result,
                                     const std::string& at) {
  if (result.rest().has_stability()) return NotInStabilityJob(job.id(), "model");
  int place = result.rest().selected();
  if (!at.empty()) {
    SCNPG_ASSIGN_OR_RETURN(const GridPoints grid, GridOf(job, result));
    SCNPG_ASSIGN_OR_RETURN(place, PlaceAt(at, grid));
  }
  SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const solution, result.At(place));
  v1::Model model = ModelOf(result.rest(), *solution);
  if (place != result.rest().selected()) model.clear_baselines();
  for (const int64_t feature : solution->coefficients().indices()) {
    model.mutable_coefficients()->add_names(std::string(result.NameOf(feature)));
    if (const auto mean = result.MeanOf(feature)) model.mutable_coefficients()->add_means(*mean);
  }
  return model;
}

absl::Status NotInStabilityJob(const std::string& job, const char* wanted) {
  return Fault(Reason::kInvalidRequest, "%s is a stability selection, which has no %s", job, wanted)
      .Remedy("it only names features, and a solve, a path or a cross-validation fits them");
}

}  // namespace scnpg::server
