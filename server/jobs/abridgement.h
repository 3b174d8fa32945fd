#ifndef SCNPG_SERVER_JOBS_ABRIDGEMENT_H_
#define SCNPG_SERVER_JOBS_ABRIDGEMENT_H_

#include <cstdint>

#include "scnpg/v1/result.pb.h"

namespace scnpg::server {

// A result that is small enough to draw. The selected solution is whole, and the others keep only
// the coefficients of the `features` features that reach the largest magnitudes in any solution.
v1::Result Abridged(const v1::Result& whole, int64_t features);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_ABRIDGEMENT_H_
