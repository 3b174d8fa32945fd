#include "server/rpc/raw_messages.h"

#include <grpcpp/support/proto_buffer_reader.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/base/request_size.h"

namespace scnpg::server {
namespace {

// A job's spec is copied into its task and into its order, beside the request itself.
constexpr int64_t kCopies = 3;
// A call's own state in gRPC is as large as such a request can become.
constexpr size_t kSmallRequest = 256;

// The slice keeps `owner` alive for as long as gRPC needs the bytes.
grpc::Slice SliceOf(const std::string& bytes, std::shared_ptr<const void> owner) {
  using Owner = std::shared_ptr<const void>;
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): gRPC only reads them.
  return {const_cast<char*>(bytes.data()), bytes.size(),
          [](void* held) { delete static_cast<Owner*>(held); }, new Owner(std::move(owner))};
}

grpc::Slice SliceOf(const google::protobuf::MessageLite& message) {
  const auto bytes = std::make_shared<const std::string>(message.SerializeAsString());
  return SliceOf(*bytes, bytes);
}

int64_t BytesToReserve(grpc::ByteBuffer& wire, const google::protobuf::Descriptor& type) {
  if (wire.Length() <= kSmallRequest) return 0;
  grpc::ProtoBufferReader reader(&wire);
  google::protobuf::io::CodedInputStream input(&reader);
  return kCopies * ParsedBytes(input, type);
}

}  // namespace

absl::StatusOr<Budget::Claim> ParseRequest(grpc::ByteBuffer& wire, CallMemory& memory,
                                           google::protobuf::Message& request) {
  SCNPG_ASSIGN_OR_RETURN(
      Budget::Claim claim,
      At("the request", memory.Reserve(BytesToReserve(wire, *request.GetDescriptor()))));
  const bool parsed = wire.Valid() && [&] {
    grpc::ProtoBufferReader reader(&wire);
    return request.ParseFromZeroCopyStream(&reader);
  }();
  wire.Clear();
  if (parsed) return claim;
  return Error(Reason::kInvalidRequest, "the request is not a valid %s", request.GetTypeName());
}

grpc::ByteBuffer ToWire(const google::protobuf::MessageLite& message) {
  const grpc::Slice slice = SliceOf(message);
  return {&slice, 1};
}

grpc::ByteBuffer ToWire(const JobNews& news) {
  std::vector<grpc::Slice> slices;
  slices.reserve(news.iterations.size() + 1);
  for (const auto& batch : news.iterations) slices.push_back(SliceOf(batch->wire, batch));
  slices.push_back(SliceOf(news.rest));
  return {slices.data(), slices.size()};
}

}  // namespace scnpg::server
