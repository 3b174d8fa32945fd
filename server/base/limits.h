// The caps that keep callers from exhausting the server. flags.cc describes them, and each
// refusal names the flag that sets its limit.

#ifndef SCNPG_SERVER_BASE_LIMITS_H_
#define SCNPG_SERVER_BASE_LIMITS_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "server/base/budget.h"

namespace scnpg::server {

inline constexpr int64_t kMiB = int64_t{1024} * 1024;
inline constexpr int64_t kGiB = 1024 * kMiB;

struct Limits {
  // The defaults for a server that may use `memory` bytes and has that many workers.
  static Limits ForMachine(int64_t memory, int workers);

  // The memory of the whole process.
  int64_t process_bytes = 8 * kGiB;
  // The memory that running jobs and the datasets being read may reserve together.
  int64_t reserved_bytes = 6 * kGiB;
  // The memory that calls may reserve in addition to that.
  int64_t call_bytes = kGiB / 2;
  // The size of one upload, as it is sent.
  int64_t upload_bytes = 2 * kGiB;
  // The size of one file, once it is decompressed.
  int64_t expanded_bytes = 4 * kGiB;
  // The memory that reading one dataset is estimated to take.
  int64_t dataset_bytes = 2 * kGiB;
  // The size of all stored datasets together.
  int64_t stored_bytes = 1024 * kGiB;
  // New work is refused when less than this is free on the disk, so that the jobs that were
  // accepted can still store their results.
  int64_t free_disk_bytes = 64 * kMiB;

  int64_t rows = 2'000'000'000;
  int64_t features = 100'000'000;
  int64_t text_bytes = 1000;

  int64_t queued_jobs = 100'000;
  // How many iterations a job's progress log keeps. Beyond that, the oldest are dropped.
  int64_t kept_iterations = 2'000'000;
  int64_t streams = 10'000;
  absl::Duration upload_idle_time = absl::Minutes(5);
  absl::Duration job_time = absl::InfiniteDuration();

  // The claim through which a reader reserves the memory that it is about to take. It is set only
  // in the copy of the limits that is passed to a reader.
  Budget::Claim* claim = nullptr;
};

// Refuses a matrix that passes a limit, before any memory is taken for it, and otherwise reserves
// that memory. `value_bytes` is what its entries will take; it is a double because a product of
// declared sizes can overflow.
absl::Status CheckMatrixSize(const Limits& limits, int64_t rows, int64_t features,
                             double value_bytes);

// Grows a claim on the server's memory to `bytes`, or says that there is not enough.
absl::Status ReserveMemory(Budget::Claim& claim, int64_t bytes);

// Refuses a name or id that is too long.
absl::Status CheckLength(const Limits& limits, const std::string& field, const std::string& text);

// Such as "1.5 GiB".
std::string FormatBytes(double bytes);
std::string FormatBytes(int64_t bytes);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_LIMITS_H_
