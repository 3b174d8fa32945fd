#include "server/slurm/refusal.h"

#include <array>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace scnpg::server {

SlurmRefusal ClassifyRefusal(const absl::Status& error) {
  using enum SlurmRefusal;
  // The first that occurs decides. "Job violates accounting/QOS policy" is not among them, since it
  // also follows limits on a job's size and time, which do not pass.
  constexpr auto kSigns = std::to_array<std::pair<const char*, SlurmRefusal>>({
      {"Unable to contact slurm controller", kNoAnswer},
      {"Socket timed out", kNoAnswer},
      {"Zero Bytes were transmitted", kNoAnswer},
      {"Message send failure", kNoAnswer},
      {"Message receive failure", kNoAnswer},
      {"QOSMaxSubmitJobPerUserLimit", kTooManyTasks},
      {"QOSGrpSubmitJobsLimit", kTooManyTasks},
      {"AssocMaxSubmitJobLimit", kTooManyTasks},
      {"AssocGrpSubmitJobsLimit", kTooManyTasks},
      {"MaxSubmitJobsPerAccount", kTooManyTasks},
      // With these two sbatch gives up on a controller that has MaxJobCount jobs.
      {"Resource temporarily unavailable", kTooManyTasks},
      {"Unable to create job record", kTooManyTasks},
      {"Required partition not available", kForNow},
      {"System submissions disabled", kForNow},
      {"Rate limit exceeded", kForNow},
      {"in standby mode", kForNow},
      {"Requested nodes are busy", kForNow},
      {"Unable to connect to database", kForNow},
      {"Invalid job array specification", kArrayTooLong},
  });
  if (absl::IsUnavailable(error)) return kNoAnswer;
  const std::string words = absl::AsciiStrToLower(error.message());
  for (const auto& [sign, meaning] : kSigns) {
    if (absl::StrContains(words, absl::AsciiStrToLower(sign))) return meaning;
  }
  return kFinal;
}

}  // namespace scnpg::server
