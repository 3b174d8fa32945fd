#ifndef SCNPG_SERVER_SLURM_REFUSAL_H_
#define SCNPG_SERVER_SLURM_REFUSAL_H_

#include <cstdint>

#include "absl/status/status.h"

namespace scnpg::server {

// What it means that one of Slurm's commands has failed.
enum class SlurmRefusal : uint8_t {
  // The request may have reached the controller or not.
  kNoAnswer,
  // The same request may succeed later.
  kForNow,
  // The same request may succeed once other tasks have ended, and a smaller one may succeed now.
  kTooManyTasks,
  // The cluster has only shorter arrays, or none.
  kArrayTooLong,
  kFinal,
};

// Takes an error of RunCommand. Slurm gives its reasons only in words.
SlurmRefusal ClassifyRefusal(const absl::Status& error);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_SLURM_REFUSAL_H_
