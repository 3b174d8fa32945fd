#include "server/base/messages.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "google/protobuf/util/field_mask_util.h"
#include "google/protobuf/util/time_util.h"
#include "server/base/errors.h"

namespace scnpg::server {

namespace pb = google::protobuf;

// NOLINTNEXTLINE(misc-no-recursion): no message of the API contains itself.
absl::Status CheckUnderstood(const pb::Message& message, const std::string& path) {
  const pb::Reflection& reflection = *message.GetReflection();
  if (const pb::UnknownFieldSet& unknown = reflection.GetUnknownFields(message); !unknown.empty()) {
    return Error(Reason::kInvalidRequest,
                 "%s has a field numbered %d, which this server does not know; the client may be "
                 "newer than the server",
                 path, unknown.field(0).number());
  }
  std::vector<const pb::FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const pb::FieldDescriptor* field : fields) {
    // Lists hold data rather than choices, and can be very long.
    if (field->is_repeated()) continue;
    const std::string field_path = absl::StrCat(path, ".", field->name());
    if (field->message_type() != nullptr) {
      SCNPG_RETURN_IF_ERROR(CheckUnderstood(reflection.GetMessage(message, field), field_path));
    } else if (const pb::EnumDescriptor* type = field->enum_type()) {
      const int value = reflection.GetEnumValue(message, field);
      if (type->FindValueByNumber(value) == nullptr) {
        return Error(Reason::kInvalidRequest, "%s is %d, which is not a value of %s", field_path,
                     value, type->name());
      }
    }
  }
  return absl::OkStatus();
}

void CopyWithout(const pb::Message& from, int field_number, pb::Message& to) {
  std::vector<const pb::FieldDescriptor*> fields;
  from.GetReflection()->ListFields(from, &fields);
  pb::FieldMask mask;
  for (const pb::FieldDescriptor* field : fields) {
    if (field->number() != field_number) mask.add_paths(field->name());
  }
  pb::util::FieldMaskUtil::MergeMessageTo(from, mask, {}, &to);
}

pb::Timestamp ToTimestamp(absl::Time time) {
  return pb::util::TimeUtil::NanosecondsToTimestamp(absl::ToUnixNanos(time));
}

absl::Time ToTime(const pb::Timestamp& timestamp) {
  return absl::FromUnixNanos(pb::util::TimeUtil::TimestampToNanoseconds(timestamp));
}

pb::Timestamp Now() { return ToTimestamp(absl::Now()); }

}  // namespace scnpg::server
