#include "server/slurm/command.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>
#include <span>
#include <string_view>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/store/open_file.h"

namespace scnpg::server {
namespace {

// Standard input, output and error. They are files in memory, which unlike pipes never fill up.
using Streams = std::array<const OpenFile*, 3>;

std::string Content(const OpenFile& file) {
  std::string text(std::max<off_t>(lseek(file.descriptor(), 0, SEEK_END), 0), '\0');
  text.resize(std::max<ssize_t>(pread(file.descriptor(), text.data(), text.size(), 0), 0));
  return text;
}

std::vector<char*> Environment(const std::vector<std::string>& withheld) {
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const auto begins = [text = std::string_view(*entry)](const std::string& prefix) {
      return text.starts_with(prefix);
    };
    if (std::ranges::none_of(withheld, begins)) kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

absl::StatusOr<pid_t> Spawn(Command& command, const Streams& streams) {
  std::vector<char*> words;
  words.reserve(command.words.size() + 1);
  for (std::string& word : command.words) words.push_back(word.data());
  words.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int number = 0; number < std::ssize(streams); ++number) {
    posix_spawn_file_actions_adddup2(&actions, streams.at(number)->descriptor(), number);
  }
  // The call that closes all others at once needs glibc 2.34.
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", ignored)) {
    int other = 0;
    if (absl::SimpleAtoi(entry.path().filename().string(), &other) && other >= std::ssize(streams))
      posix_spawn_file_actions_addclose(&actions, other);
  }
  // The server blocks some signals and ignores others, and a child would inherit both.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  pid_t child = 0;
  const int error = posix_spawnp(&child, words[0], &actions, &attributes, words.data(),
                                 Environment(command.withheld).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error == 0) return child;
  return Error(Reason::kInternal, "cannot run %s: %s", words[0],
               std::generic_category().message(error));
}

// Whether it succeeded.
absl::StatusOr<bool> Await(pid_t child, const Command& command, const std::stop_token& stop) {
  const absl::Time deadline = SteadyNow() + command.patience;
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    if (stop.stop_requested() || SteadyNow() > deadline) {
      kill(child, SIGKILL);
      waitpid(child, nullptr, 0);
      return absl::UnavailableError(absl::StrFormat("%s gave no answer within %s", command.words[0],
                                                    absl::FormatDuration(command.patience)));
    }
    absl::SleepFor(absl::Milliseconds(2));
  }
  return status == 0;
}

}  // namespace

absl::StatusOr<std::string> RunCommand(Command command, const std::stop_token& stop) {
  SCNPG_ASSIGN_OR_RETURN(const OpenFile input, OpenFile::Nameless({}));
  SCNPG_ASSIGN_OR_RETURN(const OpenFile output, OpenFile::Nameless({}));
  SCNPG_ASSIGN_OR_RETURN(const OpenFile errors, OpenFile::Nameless({}));
  SCNPG_RETURN_IF_ERROR(input.Write(std::as_bytes(std::span(command.input))));
  lseek(input.descriptor(), 0, SEEK_SET);
  SCNPG_ASSIGN_OR_RETURN(const pid_t child, Spawn(command, {&input, &output, &errors}));
  SCNPG_ASSIGN_OR_RETURN(const bool succeeded, Await(child, command, stop));
  if (succeeded) return Content(output);
  const std::string complaint =
      absl::StrReplaceAll(absl::StripAsciiWhitespace(Content(errors)), {{"\n", "; "}});
  return MakeError(Reason::kInternal, complaint.empty() ? command.words[0] + " failed" : complaint);
}

}  // namespace scnpg::server
