#include "server/base/limits.h"

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

// The solver keeps several vectors of each length, however sparse the matrix is.
constexpr double kBytesPerRowOrFeature = 64;
constexpr size_t kMaxTextBytes = 1000;

}  // namespace

Limits Limits::ForMemory(int64_t memory_bytes) {
  return {.upload_bytes = memory_bytes / 4,
          .expanded_bytes = memory_bytes / 2,
          .dataset_bytes = memory_bytes / 2,
          .stored_bytes = memory_bytes / 2};
}

absl::Status CheckMatrixSize(const Limits& limits, int64_t rows, int64_t features,
                             double value_bytes) {
  if (rows > limits.rows) {
    return Error(Reason::kTooLarge, "%d rows are more than the limit of %d", rows, limits.rows);
  }
  if (features > limits.features) {
    return Error(Reason::kTooLarge, "%d features are more than the limit of %d", features,
                 limits.features);
  }
  const double bytes = value_bytes + kBytesPerRowOrFeature * static_cast<double>(rows + features);
  if (bytes > static_cast<double>(limits.dataset_bytes)) {
    return Error(Reason::kTooLarge,
                 "%d rows of %d features need about %s of memory, more than this server's limit "
                 "of %s for one dataset",
                 rows, features, FormatBytes(bytes),
                 FormatBytes(static_cast<double>(limits.dataset_bytes)));
  }
  return absl::OkStatus();
}

absl::Status CheckLength(const std::string& field, const std::string& text) {
  if (text.size() <= kMaxTextBytes) return absl::OkStatus();
  return Error(Reason::kTooLarge, "%s has %d bytes, more than the limit of %d", field, text.size(),
               kMaxTextBytes);
}

std::string FormatBytes(double bytes) {
  if (bytes >= kGiB) return absl::StrFormat("%.1f GiB", bytes / kGiB);
  if (bytes >= kMiB) return absl::StrFormat("%.1f MiB", bytes / kMiB);
  return absl::StrFormat("%.0f bytes", bytes);
}

}  // namespace scnpg::server
