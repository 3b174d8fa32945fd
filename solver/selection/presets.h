// From a caller's options to the settings of the paper's methods.

#ifndef SCNPG_SOLVER_SELECTION_PRESETS_H_
#define SCNPG_SOLVER_SELECTION_PRESETS_H_

#include "absl/status/status.h"
#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "solver/method/paper/settings.h"

namespace scnpg {

// `options` with its method chosen, and with what its preset sets for this problem filled in.
Options ApplyPreset(const Problem& problem, Options options);

// Fills in the defaults of the paper's parameters. `options` must come from `ApplyPreset`.
PaperSettings ResolveSettings(const Problem& problem, const Options& options, double lambda);
absl::Status ValidateSettings(const Problem& problem, const Options& options);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PRESETS_H_
