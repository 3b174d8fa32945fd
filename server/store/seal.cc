#include "server/store/seal.h"

#include <xxhash.h>

#include <bit>
#include <cstring>
#include <tuple>

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

using Checksum = XXH64_hash_t;
static_assert(std::endian::native == std::endian::little);

// Writes the checksum into the last bytes of `sealed`, which were left free for it.
void WriteChecksum(Sealed& sealed, int64_t key) {
  const size_t size = sealed.size() - sizeof(Checksum);
  const Checksum checksum = XXH3_64bits_withSeed(sealed.data(), size, key);
  std::memcpy(&sealed[size], &checksum, sizeof checksum);
}

}  // namespace

Sealed Seal(const google::protobuf::MessageLite& message, int64_t key) {
  Sealed sealed(message.ByteSizeLong() + sizeof(Checksum));
  std::ignore = message.SerializeWithCachedSizesToArray(reinterpret_cast<uint8_t*>(sealed.data()));
  WriteChecksum(sealed, key);
  return sealed;
}

Sealed SealBytes(std::string_view bytes, int64_t key) {
  Sealed sealed(bytes.size() + sizeof(Checksum));
  bytes.copy(reinterpret_cast<char*>(sealed.data()), bytes.size());
  WriteChecksum(sealed, key);
  return sealed;
}

bool IsSound(std::string_view sealed, int64_t key) {
  if (sealed.size() < sizeof(Checksum)) return false;
  const size_t size = sealed.size() - sizeof(Checksum);
  Checksum checksum = 0;
  std::memcpy(&checksum, &sealed[size], sizeof checksum);
  return checksum == XXH3_64bits_withSeed(sealed.data(), size, key);
}

absl::Status Unseal(std::string_view sealed, int64_t key, google::protobuf::MessageLite& message) {
  if (IsSound(sealed, key) &&
      message.ParseFromArray(sealed.data(), static_cast<int>(sealed.size() - sizeof(Checksum)))) {
    return absl::OkStatus();
  }
  return Error(Reason::kDamaged,
               "a record in the server's catalogue is damaged, as its checksum does not match; "
               "`scnpg-server --check` lists all damage");
}

}  // namespace scnpg::server
