// Helpers that hold for any proto message.

#ifndef SCNPG_SERVER_BASE_MESSAGES_H_
#define SCNPG_SERVER_BASE_MESSAGES_H_

#include <string>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "google/protobuf/message.h"
#include "google/protobuf/timestamp.pb.h"

namespace scnpg::server {

// Refuses a field or enum value that this server's protos lack, at any depth, and names it from
// `path` down. Ignoring one, as protobuf does, would answer another question than was asked.
absl::Status CheckUnderstood(const google::protobuf::Message& message, const std::string& path);

// Copies all of `from` but one field into `to`, which is empty, at no cost for that field.
void CopyWithout(const google::protobuf::Message& from, int field_number,
                 google::protobuf::Message& to);

google::protobuf::Timestamp ToTimestamp(absl::Time time);
absl::Time ToTime(const google::protobuf::Timestamp& timestamp);
google::protobuf::Timestamp Now();

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_MESSAGES_H_
