// About the most memory that a request takes once it is parsed, found without building it. Two
// bytes on the wire can stand for a message of two hundred.

#ifndef SCNPG_SERVER_BASE_REQUEST_SIZE_H_
#define SCNPG_SERVER_BASE_REQUEST_SIZE_H_

#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/io/coded_stream.h"

namespace scnpg::server {

inline constexpr int kDeepestJson = 64;

// For a message in its wire format. Bytes that are no such message may count for less.
int64_t ParsedBytes(google::protobuf::io::CodedInputStream& wire,
                    const google::protobuf::Descriptor& type);

// For a message in JSON. Refuses one that is nested too deeply.
absl::StatusOr<int64_t> ParsedBytesOfJson(std::string_view json);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_REQUEST_SIZE_H_
