#include "server/base/limits.h"

#include <algorithm>

#include "scnpg/solver/result.h"
#include "server/base/errors.h"

namespace scnpg::server {

// The solver keeps several vectors of each length, however sparse the matrix is.
constexpr double kBytesPerRowOrFeature = 64;

Limits Limits::ForMachine(int64_t memory, int workers) {
  // Of the quarter that jobs cannot reserve, half is for their progress logs and a quarter is for
  // calls. The rest is for the program itself.
  const int64_t iterations = memory / 8 / workers / int64_t{sizeof(Iteration)};
  return {.process_bytes = memory,
          .reserved_bytes = memory / 4 * 3,
          .call_bytes = memory / 16,
          .upload_bytes = memory / 2,
          .expanded_bytes = memory / 2,
          .dataset_bytes = memory / 2,
          .kept_iterations = std::clamp<int64_t>(iterations, 1, Limits().kept_iterations)};
}

absl::Status CheckMatrixSize(const Limits& limits, int64_t rows, int64_t features,
                             double value_bytes) {
  if (rows > limits.rows) {
    return Error(Reason::kTooLarge, "%d rows are more than the limit of %d (--max-rows)", rows,
                 limits.rows);
  }
  if (features > limits.features) {
    return Error(Reason::kTooLarge, "%d features are more than the limit of %d (--max-features)",
                 features, limits.features);
  }
  const double bytes = value_bytes + kBytesPerRowOrFeature * static_cast<double>(rows + features);
  if (bytes > static_cast<double>(limits.dataset_bytes)) {
    return Error(Reason::kTooLarge,
                 "%d rows of %d features need about %s of memory, more than this server's limit "
                 "of %s for one dataset (--max-dataset)",
                 rows, features, FormatBytes(bytes), FormatBytes(limits.dataset_bytes));
  }
  if (limits.claim == nullptr) return absl::OkStatus();
  return ReserveMemory(*limits.claim, static_cast<int64_t>(bytes));
}

absl::Status ReserveMemory(Budget::Claim& claim, int64_t bytes) {
  if (claim.GrowTo(bytes)) return absl::OkStatus();
  if (bytes > claim.budget().capacity()) {
    return Error(Reason::kTooLarge,
                 "%s of memory are needed, and this server can reserve at most %s (--memory)",
                 FormatBytes(bytes), FormatBytes(claim.budget().capacity()));
  }
  return Error(Reason::kServerFull,
               "%s of memory are needed, and other work holds %s of this server's %s "
               "(--memory); try again later",
               FormatBytes(bytes), FormatBytes(claim.budget().used() - claim.amount()),
               FormatBytes(claim.budget().capacity()));
}

absl::Status CheckLength(const Limits& limits, const std::string& field, const std::string& text) {
  if (std::ssize(text) <= limits.text_bytes) return absl::OkStatus();
  return Error(Reason::kTooLarge, "%s has %d bytes, more than the limit of %d (--max-text)", field,
               text.size(), limits.text_bytes);
}

std::string FormatBytes(double bytes) {
  if (bytes >= kGiB) return absl::StrFormat("%.1f GiB", bytes / kGiB);
  if (bytes >= kMiB) return absl::StrFormat("%.1f MiB", bytes / kMiB);
  return absl::StrFormat("%.0f bytes", bytes);
}

std::string FormatBytes(int64_t bytes) { return FormatBytes(static_cast<double>(bytes)); }

}  // namespace scnpg::server
