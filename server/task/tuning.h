// Expands the `tune` of a cross-validation into the candidates that it compares.

#ifndef SCNPG_SERVER_TASK_TUNING_H_
#define SCNPG_SERVER_TASK_TUNING_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/options.h"
#include "scnpg/v1/job.pb.h"
#include "scnpg/v1/wording.pb.h"

namespace scnpg::server {

// One combination of the tuned values.
struct Variant {
  // Replaces the loss, penalty, ridge and relaxation of `whole` by this variant's.
  void ApplyTo(v1::Problem& whole) const;

  // Only the loss, the penalty, the ridge and the relaxation, with all their defaults.
  v1::Problem problem;
  // The tuned values, as in `CrossValidation.Candidate`. The penalty comes first.
  std::vector<v1::Setting> settings = {};
};

// The names of the options that a `Tuning` may name.
std::vector<std::string> TunableOptions();

// Returns the penalty for a spec that gives none: the first tuned penalty, or the penalty that a
// tuned shape parameter belongs to, or else l1.
absl::StatusOr<v1::Penalty> DefaultPenalty(const v1::CrossValidationTask& task);

// Returns the task's own measure, or else the deviance. Deviances under different shape parameters
// of a loss cannot be compared, so the default for tuning those is the MSE.
v1::Measure MeasureOf(const v1::CrossValidationTask& task);

// Returns every combination of the tuned values, and none if nothing is tuned. The options that
// come later vary faster. The spec must have its loss and penalty.
absl::StatusOr<std::vector<Variant>> VariantsOf(const v1::JobSpec& spec);

// Returns the solver's candidate for each variant. Equal losses share one object, and so do equal
// penalties.
absl::StatusOr<std::vector<Candidate>> CandidatesOf(const std::vector<Variant>& variants);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_TUNING_H_
