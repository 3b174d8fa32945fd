// An HTTP request and its response, without any of libevent's types.

#ifndef SCNPG_SERVER_HTTP_EXCHANGE_H_
#define SCNPG_SERVER_HTTP_EXCHANGE_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "google/protobuf/message.h"
#include "server/base/call_memory.h"

namespace scnpg::server {

class BodySource;

inline constexpr const char* kJsonType = "application/json";

// A header that was not sent is empty.
struct HttpRequest {
  // The value of a parameter of the query, or "".
  std::string Text(const std::string& name) const;
  // Reads a parameter as a whole number from `least` to `most`. An absent one gives `fallback`.
  absl::StatusOr<int64_t> Integer(const std::string& name, int64_t fallback, int64_t least = 0,
                                  int64_t most = INT64_MAX) const;
  // Reads a parameter as "true" or "false". An absent one gives nothing.
  absl::StatusOr<std::optional<bool>> Switch(const std::string& name) const;
  // Reads the body as the JSON form of `message`, and returns the memory that it reserved for that.
  absl::StatusOr<Budget::Claim> ParseBody(CallMemory& memory,
                                          google::protobuf::Message& message) const;

  // HEAD counts as GET.
  std::string method;
  // As it was sent, with its escapes.
  std::string path;
  std::map<std::string, std::string> query;
  std::string host;
  std::string origin;
  std::string authorization;
  std::string body;
};

struct HttpResponse {
  int status = 200;
  std::string body;
  const char* content_type = "text/plain; charset=utf-8";
  // If set, the body is what this yields.
  std::shared_ptr<BodySource> source = nullptr;
  // Further headers. No user's text may stand in one.
  std::map<std::string, std::string> headers = {};
};

// On one line, by protobuf's own mapping, with the fields' names as the protos have them.
std::string ToJson(const google::protobuf::Message& message);
// As a v1::Error.
std::string ToJson(const absl::Status& error);

HttpResponse JsonResponse(const google::protobuf::Message& message);
// With the status that suits the error's code.
HttpResponse ErrorResponse(const absl::Status& error);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_EXCHANGE_H_
