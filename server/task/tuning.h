// From the `tune` of a cross-validation to the candidates that it compares.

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
  // Puts its options in the place of a problem's own.
  void ApplyTo(v1::Problem& whole) const;

  // Only the loss, the penalty, the ridge and the relaxation, with all their defaults.
  v1::Problem problem;
  // As in `CrossValidation.Candidate`. The penalty's comes first.
  std::vector<v1::Setting> settings = {};
};

// The names of the options that a `Tuning` may name.
std::vector<std::string> TunableOptions();

// For a spec that gives no penalty: the first tuned one, or the one that a tuned shape belongs to,
// or else l1.
absl::StatusOr<v1::Penalty> DefaultPenalty(const v1::CrossValidationTask& task);

// The task's own, or else the deviance. Deviances under different shapes of a loss cannot be
// compared, so the default for tuning those is the MSE.
v1::Measure MeasureOf(const v1::CrossValidationTask& task);

// None if nothing is tuned. The options that come later vary faster. The spec must have its loss
// and penalty.
absl::StatusOr<std::vector<Variant>> VariantsOf(const v1::JobSpec& spec);

// One for each. Equal losses are one object, and so are equal penalties.
absl::StatusOr<std::vector<Candidate>> CandidatesOf(const std::vector<Variant>& variants);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_TUNING_H_
