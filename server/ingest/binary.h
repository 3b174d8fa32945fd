// Reads arrays of binary numbers in either byte order, for the IDX and NumPy formats.

#ifndef SCNPG_SERVER_INGEST_BINARY_H_
#define SCNPG_SERVER_INGEST_BINARY_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstring>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/base/errors.h"
#include "server/ingest/input.h"

namespace scnpg::server {

static_assert(std::endian::native == std::endian::little);

template <typename T>
T FromBytes(const char* bytes, bool big_endian) {
  std::array<char, sizeof(T)> ordered{};
  std::memcpy(ordered.data(), bytes, sizeof(T));
  if (big_endian) std::ranges::reverse(ordered);
  return std::bit_cast<T>(ordered);
}

// Reads the rest of `input`, which must be `count` values of the type `Written`. Memory is taken
// only as values arrive, so a header that declares too many costs nothing.
template <typename Written, typename Kept>
absl::StatusOr<std::vector<Kept>> ReadBinary(Input& input, size_t count, bool big_endian) {
  std::vector<Kept> values;
  while (values.size() < count) {
    const std::string_view bytes = input.Peek(sizeof(Written));
    const size_t done = values.size();
    const size_t ready = std::min(bytes.size() / sizeof(Written), count - done);
    if (ready == 0) {
      return Error(Reason::kInvalidData, "the file ends after %d of the %d values that it declares",
                   done, count);
    }
    values.resize(done + ready);
    for (size_t i = 0; i < ready; ++i) {
      // NOLINTNEXTLINE(bugprone-signed-char-misuse): these are numbers.
      values[done + i] =
          static_cast<Kept>(FromBytes<Written>(&bytes[i * sizeof(Written)], big_endian));
    }
    input.Skip(ready * sizeof(Written));
  }
  if (input.Peek(1).empty()) return values;
  return Error(Reason::kInvalidData, "the file goes on after the %d values that it declares",
               count);
}

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_BINARY_H_
