// The handlers take and return bytes, so that nothing is parsed for an unknown caller or beyond the
// server's memory, and so that watchers can share what is sent.

#ifndef SCNPG_SERVER_RPC_RAW_MESSAGES_H_
#define SCNPG_SERVER_RPC_RAW_MESSAGES_H_

#include <grpcpp/support/byte_buffer.h>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"
#include "server/base/call_memory.h"
#include "server/jobs/job_watch.h"

namespace scnpg::server {

// Parses a request, once the memory for it and for a handler's copies of it is reserved. It empties
// `wire`.
absl::StatusOr<Budget::Claim> ParseRequest(grpc::ByteBuffer& wire, CallMemory& memory,
                                           google::protobuf::Message& request);

grpc::ByteBuffer ToWire(const google::protobuf::MessageLite& message);
// The buffer shares the bytes of the iterations.
grpc::ByteBuffer ToWire(const JobNews& news);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_RAW_MESSAGES_H_
