#include "server/http/exchange.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "google/protobuf/util/json_util.h"
#include "proto/option_catalog.h"
#include "server/base/errors.h"
#include "server/base/request_size.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

namespace pb = google::protobuf;

int HttpStatus(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInvalidArgument:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kFailedPrecondition:
      return 409;
    case absl::StatusCode::kResourceExhausted:
      return 429;
    case absl::StatusCode::kUnavailable:
    case absl::StatusCode::kCancelled:
      return 503;
    default:
      return 500;
  }
}

// Takes protobuf's complaint, as in "(spec.options.seed): invalid value -1 for type TYPE_UINT64".
// If that is about an option's whole number, the error names the option.
absl::Status BlameInteger(const std::string& complaint) {
  // Protobuf words this in one way before its release 22, and in others since.
  size_t end = std::string::npos;
  for (const char* after_path : {": invalid value ", ": int32,", ": int64,", ": uint64,"})
    end = std::min(end, complaint.find(after_path));
  if (end == std::string::npos) return absl::OkStatus();
  const absl::string_view path =
      absl::StripSuffix(absl::string_view(complaint).substr(0, end), ")");
  for (const CatalogEntry& entry : OptionCatalog()) {
    const v1::OptionDescription& option = entry.description;
    const std::string below_root = option.field().substr(option.field().find('.'));
    if (option.type() != v1::OptionDescription::TYPE_INTEGER || !absl::EndsWith(path, below_root))
      continue;
    return Fault(Reason::kInvalidRequest, "%s is not a whole number within its range",
                 Option(option.name()))
        .Of(option.name());
  }
  return absl::OkStatus();
}

}  // namespace

std::string HttpRequest::Text(const std::string& name) const {
  const auto found = query.find(name);
  return found == query.end() ? "" : found->second;
}

absl::StatusOr<int64_t> HttpRequest::Integer(const std::string& name, int64_t fallback,
                                             int64_t least, int64_t most) const {
  const std::string text = Text(name);
  if (text.empty()) return fallback;
  int64_t value = 0;
  if (absl::SimpleAtoi(text, &value) && value >= least && value <= most) return value;
  return Error(Reason::kInvalidRequest, "%s is %s, but must be a whole number from %d%s", name,
               Quoted(text), least, most == INT64_MAX ? "" : " to " + std::to_string(most));
}

absl::StatusOr<std::optional<bool>> HttpRequest::Switch(const std::string& name) const {
  const std::string text = Text(name);
  if (text.empty()) return std::nullopt;
  if (text == "true" || text == "false") return text == "true";
  return Error(Reason::kInvalidRequest, "%s is %s, but must be true or false", name, Quoted(text));
}

absl::StatusOr<Budget::Claim> HttpRequest::ParseBody(CallMemory& memory,
                                                     pb::Message& message) const {
  SCNPG_ASSIGN_OR_RETURN(const int64_t bytes, ParsedBytesOfJson(body));
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim claim, At("the body", memory.Reserve(bytes)));
  const auto status = pb::util::JsonStringToMessage(body, &message);
  if (status.ok()) return claim;
  // Protobuf varies the spaces at random.
  std::string complaint(status.message());
  absl::RemoveExtraAsciiWhitespace(&complaint);
  SCNPG_RETURN_IF_ERROR(BlameInteger(complaint));
  return Error(Reason::kInvalidRequest, "the body is not the JSON of a %s: %s",
               message.GetTypeName(), complaint);
}

std::string ToJson(const pb::Message& message) {
  pb::util::JsonPrintOptions options;
#if GOOGLE_PROTOBUF_VERSION >= 5026000
  options.always_print_fields_with_no_presence = true;
#else
  options.always_print_primitive_fields = true;
#endif
  options.preserve_proto_field_names = true;
  std::string text;
  // It can fail only for a type that the program lacks.
  return pb::util::MessageToJsonString(message, &text, options).ok() ? text : "{}";
}

std::string ToJson(const absl::Status& error) { return ToJson(Describe(error)); }

HttpResponse JsonResponse(const pb::Message& message) { return {200, ToJson(message), kJsonType}; }

HttpResponse ErrorResponse(const absl::Status& error) {
  return {HttpStatus(error.code()), ToJson(error), kJsonType};
}

}  // namespace scnpg::server
