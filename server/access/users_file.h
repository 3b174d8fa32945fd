// The text of the file that --users names. docs/users.md describes it.

#ifndef SCNPG_SERVER_ACCESS_USERS_FILE_H_
#define SCNPG_SERVER_ACCESS_USERS_FILE_H_

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/access/caller.h"

namespace scnpg::server {

struct UsersFile {
  // By the SHA-256 of a token.
  std::map<std::string, User> users;
  // One for each line that was left out. None quotes the line, since any word may be a token.
  std::vector<absl::Status> faults;
};

UsersFile ParseUsersFile(std::string_view text);

// The SHA-256 of a token, if the token is long enough and can stand in a header.
absl::StatusOr<std::string> DigestOfToken(std::string_view token);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_ACCESS_USERS_FILE_H_
