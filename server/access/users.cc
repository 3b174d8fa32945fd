#include "server/access/users.h"

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <system_error>
#include <utility>

#include "absl/memory/memory.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

// An editor leaves a file empty or absent for a moment while it saves, which must not end every
// user's streams.
constexpr absl::Duration kTimeToSave = absl::Seconds(1);

absl::StatusOr<std::string> ReadUsersText(const std::string& path) {
  // A pipe could be read only once, and opening one can block.
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    return MakeError(Reason::kInvalidRequest, error ? error.message() : "it is not a plain file");
  }
  const std::ifstream file(path);
  if (!file) return MakeError(Reason::kInvalidRequest, std::generic_category().message(errno));
  std::ostringstream text;
  text << file.rdbuf();
  return std::move(text).str();
}

}  // namespace

absl::StatusOr<std::unique_ptr<Users>> Users::Open(const std::string& path) {
  SCNPG_ASSIGN_OR_RETURN(std::string text, ReadUsersText(path));
  const UsersFile file = ParseUsersFile(text);
  if (!file.faults.empty()) return file.faults.front();
  if (file.users.empty()) {
    return Error(Reason::kInvalidRequest, "it has no user; write a line NAME TOKEN for each");
  }
  auto users = absl::WrapUnique(new Users(path));
  {
    const absl::MutexLock lock(&users->file_mutex_);
    users->text_ = std::move(text);
  }
  users->Adopt(file);
  users->on_tick_.emplace(users->ticker_, [self = users.get()] { self->Refresh(); });
  return users;
}

// It compares the text, since a file's size and time can miss a change.
void Users::Refresh() {
  const absl::MutexLock lock(&file_mutex_);
  const absl::StatusOr<std::string> read = ReadUsersText(path_);
  std::string text = read.value_or("");
  if (text.empty()) {
    if (!blank_since_) blank_since_ = SteadyNow();
    if (SteadyNow() - *blank_since_ < kTimeToSave) return;
  } else {
    blank_since_.reset();
  }
  if (text == text_) return;
  text_ = std::move(text);

  UsersFile file = ParseUsersFile(text_);
  if (!read.ok()) file.faults.push_back(read.status());
  for (const absl::Status& fault : file.faults) {
    Log(Level::kWarn, "users left out", {{"file", path_}, {"error", ErrorText(fault)}});
  }
  Adopt(file);
  if (file.users.empty()) Log(Level::kWarn, "everyone is shut out", {{"file", path_}});
  Log(Level::kInfo, "users read", {{"file", path_}, {"tokens", std::ssize(file.users)}});
}

void Users::Adopt(const UsersFile& file) {
  const absl::MutexLock lock(&mutex_);
  std::map<std::string, Grant> earlier = std::exchange(grants_, {});
  named_.clear();
  for (const auto& [digest, user] : file.users) {
    named_[user.name] = user;
    Grant& grant = grants_[digest];
    grant.user = user;
    // Open streams go on unless the token has lost a right.
    const auto before = earlier.find(digest);
    if (before == earlier.end() || before->second.user.name != user.name) continue;
    if (before->second.user.admin && !user.admin) continue;
    grant.withdrawn = before->second.withdrawn;
    earlier.erase(before);
  }
  for (auto& [digest, grant] : earlier) grant.withdrawn.request_stop();
}

// The running time of this search can reveal only digests, from which no token can be found.
std::optional<Caller> Users::Identify(const std::string& digest) {
  Refresh();
  const absl::MutexLock lock(&mutex_);
  const auto found = grants_.find(digest);
  if (found == grants_.end()) return std::nullopt;
  return Caller(found->second.user, found->second.withdrawn.get_token());
}

std::vector<User> Users::All() const {
  const absl::MutexLock lock(&mutex_);
  std::vector<User> users;
  users.reserve(named_.size());
  for (const auto& [name, user] : named_) users.push_back(user);
  return users;
}

double Users::ShareOf(const std::string& name) const {
  const absl::MutexLock lock(&mutex_);
  const auto found = named_.find(name);
  return (found == named_.end() ? User() : found->second).share;
}

}  // namespace scnpg::server
