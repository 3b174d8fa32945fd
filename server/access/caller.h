#ifndef SCNPG_SERVER_ACCESS_CALLER_H_
#define SCNPG_SERVER_ACCESS_CALLER_H_

#include <cstdint>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "server/base/errors.h"

namespace scnpg::server {

struct User {
  bool operator==(const User&) const = default;

  std::string name;
  bool admin = false;
  double share = 1;
  std::optional<int64_t> max_queued = std::nullopt;
  std::optional<int64_t> max_stored = std::nullopt;
};

// The user on whose behalf a call runs. Every function that finds a job, a dataset or an upload by
// its id takes one, and treats what the caller may not see as absent. Thread-safe.
class Caller {
 public:
  // An administrator without a name: the server itself, or any caller of a server without users.
  static Caller Unrestricted() { return Caller({.name = "", .admin = true}); }

  // A request to stop `withdrawn` means that the token no longer stands for `user`.
  explicit Caller(User user, std::stop_token withdrawn = {})
      : user_(std::move(user)), withdrawn_(std::move(withdrawn)) {}

  const User& user() const { return user_; }
  // The owner of all that the caller makes.
  const std::string& name() const { return user_.name; }

  // The rule of access: the only owner whose work the caller may see, use and delete, or "" for all
  // owners. Work from before there were users has the owner "", which is no user's name.
  std::string_view scope() const { return user_.admin ? std::string_view() : user_.name; }
  bool MaySee(std::string_view owner) const { return scope().empty() || scope() == owner; }

  // Fails once the token has been withdrawn. A long call checks this before each of its steps.
  absl::Status CheckToken() const {
    if (!withdrawn_.stop_requested()) return absl::OkStatus();
    return Error(Reason::kUnauthenticated, "the server no longer accepts this token");
  }

 private:
  User user_;
  std::stop_token withdrawn_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_ACCESS_CALLER_H_
