// Helpers that work on any proto message.

#ifndef SCNPG_SERVER_BASE_MESSAGES_H_
#define SCNPG_SERVER_BASE_MESSAGES_H_

#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "google/protobuf/message.h"
#include "google/protobuf/timestamp.pb.h"

namespace scnpg::server {

// Refuses a field or enum value that this server's protos lack, at any depth. The error gives the
// field's path, starting with `path`. If such a field were ignored, as protobuf does by default,
// the server would answer a different request than the one that was sent.
absl::Status CheckUnderstood(const google::protobuf::Message& message, const std::string& path);

// Copies every field of `from` except one into `to`, which must be empty. The field that is left
// out costs no time, however large it is.
void CopyWithout(const google::protobuf::Message& from, int field_number,
                 google::protobuf::Message& to);

// Every field of type `Wanted` that is set below `message`, with its path.
template <typename Wanted>
std::vector<std::pair<std::string, Wanted*>> FindAll(google::protobuf::Message& message) {
  std::vector<std::pair<std::string, Wanted*>> found;
  std::vector<std::pair<std::string, google::protobuf::Message*>> unseen = {{"", &message}};
  while (!unseen.empty()) {
    const auto [prefix, parent] = std::move(unseen.back());
    unseen.pop_back();
    std::vector<const google::protobuf::FieldDescriptor*> fields;
    parent->GetReflection()->ListFields(*parent, &fields);
    for (const google::protobuf::FieldDescriptor* field : fields) {
      if (field->is_repeated() || field->message_type() == nullptr) continue;
      google::protobuf::Message* child = parent->GetReflection()->MutableMessage(parent, field);
      if (auto* wanted = dynamic_cast<Wanted*>(child)) {
        found.emplace_back(absl::StrCat(prefix, field->name()), wanted);
      } else {
        unseen.emplace_back(absl::StrCat(prefix, field->name(), "."), child);
      }
    }
  }
  return found;
}

google::protobuf::Timestamp ToTimestamp(absl::Time time);
absl::Time ToTime(const google::protobuf::Timestamp& timestamp);
google::protobuf::Timestamp Now();

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_MESSAGES_H_
