#ifndef SCNPG_SERVER_ACCESS_USERS_H_
#define SCNPG_SERVER_ACCESS_USERS_H_

#include <map>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/access/caller.h"
#include "server/access/users_file.h"
#include "server/base/ticker.h"

namespace scnpg::server {

// The users of a server, as their file lists them now. It reads the file for each call, and ten
// times a second for the sake of open streams. Thread-safe.
class Users {
 public:
  // Fails on any bad line. When the file is read again later, a bad line shuts out only its own
  // token, so that a mistake on one line cannot keep a removed token alive.
  static absl::StatusOr<std::unique_ptr<Users>> Open(const std::string& path);

  // Takes the SHA-256 of a token.
  std::optional<Caller> Identify(const std::string& digest);

  // In the order of their names.
  std::vector<User> All() const;
  // Returns the default share for a name that is no longer listed, but may still have queued jobs.
  double ShareOf(const std::string& name) const;

 private:
  struct Grant {
    User user;
    std::stop_source withdrawn;
  };

  explicit Users(std::string path) : path_(std::move(path)) {}

  void Refresh();
  void Adopt(const UsersFile& file);

  const std::string path_;

  // Held while the file is read. The scheduler takes only `mutex_`, and so never waits for the
  // disk.
  absl::Mutex file_mutex_ ABSL_ACQUIRED_BEFORE(mutex_);
  std::string text_ ABSL_GUARDED_BY(file_mutex_);
  // When the file was first found empty or unreadable, if it still is.
  std::optional<absl::Time> blank_since_ ABSL_GUARDED_BY(file_mutex_);

  mutable absl::Mutex mutex_;
  // The grants by the digests of their tokens, and the users by their names.
  std::map<std::string, Grant> grants_ ABSL_GUARDED_BY(mutex_);
  std::map<std::string, User> named_ ABSL_GUARDED_BY(mutex_);

  Ticker ticker_{absl::Milliseconds(100)};
  std::optional<Ticker::Subscription> on_tick_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_ACCESS_USERS_H_
