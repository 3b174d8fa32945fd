#include "server/base/request_size.h"

#include "google/protobuf/wire_format_lite.h"
#include "server/base/errors.h"

namespace scnpg::server {
namespace {

namespace pb = google::protobuf;
using Wire = pb::internal::WireFormatLite;

// These sizes include the value's slot in a repeated field, whose capacity may be twice its size.
constexpr int64_t kBytesPerMessage = 256;
constexpr int64_t kBytesPerString = 64;
constexpr int64_t kBytesPerNumber = 16;

// Estimates the memory for a length-delimited field that is not a message.
int64_t BytesOfContent(const pb::FieldDescriptor* field, int64_t length) {
  if (field == nullptr || !field->is_packable()) return kBytesPerString + length;
  const bool fixed = field->type() == pb::FieldDescriptor::TYPE_DOUBLE;
  return kBytesPerNumber * (fixed ? length / int64_t{sizeof(double)} : length);
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): no message of the API contains itself.
int64_t ParsedBytes(pb::io::CodedInputStream& wire, const pb::Descriptor& type) {
  int64_t bytes = kBytesPerMessage;
  while (const uint32_t tag = wire.ReadTag()) {
    // The fields of a group, which the API never has, are counted like any others.
    const Wire::WireType kind = Wire::GetTagWireType(tag);
    if (kind == Wire::WIRETYPE_START_GROUP || kind == Wire::WIRETYPE_END_GROUP) {
      bytes += kBytesPerMessage;
      continue;
    }
    if (kind != Wire::WIRETYPE_LENGTH_DELIMITED) {
      if (!Wire::SkipField(&wire, tag)) break;
      bytes += 2 * kBytesPerNumber;
      continue;
    }
    int length = 0;
    if (!wire.ReadVarintSizeAsInt(&length)) break;
    const pb::FieldDescriptor* const field = type.FindFieldByNumber(Wire::GetTagFieldNumber(tag));
    if (field == nullptr || field->message_type() == nullptr) {
      if (!wire.Skip(length)) break;
      bytes += BytesOfContent(field, length);
      continue;
    }
    const pb::io::CodedInputStream::Limit outer = wire.PushLimit(length);
    bytes += ParsedBytes(wire, *field->message_type());
    wire.PopLimit(outer);
  }
  return bytes;
}

absl::StatusOr<int64_t> ParsedBytesOfJson(std::string_view json) {
  // The parser first writes the wire format, which is no longer than this.
  int64_t bytes = 2 * std::ssize(json);
  int depth = 0;
  for (size_t place = 0; place < json.size(); ++place) {
    const char symbol = json[place];
    // Protobuf's parser also takes strings in single quotes.
    if (symbol == '"' || symbol == '\'') {
      for (++place; place < json.size() && json[place] != symbol; ++place) {
        if (json[place] == '\\') ++place;
      }
      bytes += kBytesPerString;
    } else if (symbol == '{' || symbol == '[') {
      if (++depth > kDeepestJson) {
        return Error(Reason::kInvalidRequest,
                     "the JSON is nested more deeply than the limit of %d levels", kDeepestJson);
      }
      bytes += kBytesPerMessage;
    } else if (symbol == '}' || symbol == ']') {
      --depth;
    } else if (symbol == ',') {
      bytes += 2 * kBytesPerNumber;
    }
  }
  return bytes;
}

}  // namespace scnpg::server
