// Estimates the most memory that a request will take once it is parsed, without parsing it. The
// size on the wire is a poor guide, since two bytes can stand for a message of two hundred.

#ifndef SCNPG_SERVER_BASE_REQUEST_SIZE_H_
#define SCNPG_SERVER_BASE_REQUEST_SIZE_H_

#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/io/coded_stream.h"

namespace scnpg::server {

inline constexpr int kDeepestJson = 64;

// Estimates the memory for a message in its wire format. The estimate may be too low for bytes that
// are not a valid message.
int64_t ParsedBytes(google::protobuf::io::CodedInputStream& wire,
                    const google::protobuf::Descriptor& type);

// Estimates the memory for a message in JSON. Refuses JSON that is nested too deeply.
absl::StatusOr<int64_t> ParsedBytesOfJson(std::string_view json);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_REQUEST_SIZE_H_
