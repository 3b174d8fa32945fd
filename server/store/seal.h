// A message as the catalogue stores it: its wire format, and then a checksum. The checksum is
// seeded with a key, which is the number of the job that owns the record, so that a damaged index
// cannot pass one job's record off as another's.

#ifndef SCNPG_SERVER_STORE_SEAL_H_
#define SCNPG_SERVER_STORE_SEAL_H_

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "google/protobuf/message_lite.h"

namespace scnpg::server {

using Sealed = std::vector<std::byte>;

// The key for a record that holds its own id. Its reader must compare that id with the expected
// one.
inline constexpr int64_t kOwnId = 0;

Sealed Seal(const google::protobuf::MessageLite& message, int64_t key);
// Like Seal, for a message that is in its wire format already.
Sealed SealBytes(std::string_view bytes, int64_t key);

// Parses a sealed record. Returns DAMAGED unless it is as it was written, and was written under
// `key`.
absl::Status Unseal(std::string_view sealed, int64_t key, google::protobuf::MessageLite& message);
bool IsSound(std::string_view sealed, int64_t key);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_SEAL_H_
