// The caps that keep one request from exhausting the server. docs/server.md lists them.

#ifndef SCNPG_SERVER_BASE_LIMITS_H_
#define SCNPG_SERVER_BASE_LIMITS_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"

namespace scnpg::server {

inline constexpr int64_t kMiB = int64_t{1024} * 1024;
inline constexpr int64_t kGiB = 1024 * kMiB;

struct Limits {
  // The limits for a server that may use `memory_bytes`.
  static Limits ForMemory(int64_t memory_bytes);

  // Of all uploads in progress together.
  int64_t upload_bytes = 2 * kGiB;
  // Of one file, once decompressed.
  int64_t expanded_bytes = 4 * kGiB;
  // The memory that reading one dataset and solving on it are estimated to take.
  int64_t dataset_bytes = 2 * kGiB;
  // Of all stored datasets together.
  int64_t stored_bytes = 4 * kGiB;

  int64_t rows = 2'000'000'000;
  int64_t features = 100'000'000;

  int64_t queued_jobs = 100'000;
  // For each job. Beyond it the oldest are dropped.
  int64_t kept_iterations = 2'000'000;
  int64_t watchers = 10'000;
};

// Refuses a matrix that passes a limit, before any memory is taken for it. `value_bytes` is what
// its entries will take; it is a double because a product of declared sizes can overflow.
absl::Status CheckMatrixSize(const Limits& limits, int64_t rows, int64_t features,
                             double value_bytes);

// Refuses a name or id that is unreasonably long.
absl::Status CheckLength(const std::string& field, const std::string& text);

// Such as "1.5 GiB".
std::string FormatBytes(double bytes);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_LIMITS_H_
