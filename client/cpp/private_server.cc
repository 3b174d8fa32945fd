#include "scnpg/client/private_server.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/memory/memory.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cpp/descriptor.h"
#include "client/cpp/status_macros.h"
#include "client/cpp/text.h"

namespace scnpg::client {
namespace {

namespace fs = std::filesystem;

constexpr const char* kProgramName = "scnpg-server";
constexpr const char* kFolderPattern = "scnpg-XXXXXX";
constexpr const char* kSocketName = "socket";

absl::Status CannotStart(absl::string_view cause) {
  return absl::UnavailableError(absl::StrCat("cannot start a private server: ", cause));
}

// A bare name is left for the search of PATH.
fs::path FindProgram() {
  std::error_code error;
  fs::path beside = fs::read_symlink("/proc/self/exe", error).replace_filename(kProgramName);
  return !error && access(beside.c_str(), X_OK) == 0 ? beside : kProgramName;
}

// The path of a socket must be short. It must also be plain, since gRPC reads it as a list of paths
// within a URI, and the server announces it in one line.
bool CanHoldSocket(const fs::path& folder) {
  const std::string socket = folder / kSocketName;
  return folder.is_absolute() && socket.size() < sizeof(sockaddr_un::sun_path) &&
         socket.find_first_of("%?#,\n") == std::string::npos && !absl::StartsWith(socket, "//");
}

absl::StatusOr<fs::path> MakeFolder() {
  std::error_code ignored;
  for (const fs::path& parent : {fs::temp_directory_path(ignored), fs::path("/tmp")}) {
    std::string folder = parent / kFolderPattern;
    if (CanHoldSocket(folder) && mkdtemp(folder.data()) != nullptr) return fs::path(folder);
  }
  return CannotStart(absl::StrCat("no folder can be made in TMPDIR or /tmp: ", ErrorText(errno)));
}

// The server must inherit no descriptors: if it held the writing end of a pipe that is to be
// uploaded, that pipe would never end. The call that closes them all at once needs glibc 2.34.
void CloseOtherDescriptors(posix_spawn_file_actions_t& files) {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator("/proc/self/fd", ignored)) {
    int number = 0;
    if (absl::SimpleAtoi(entry.path().filename().string(), &number) && number > STDERR_FILENO)
      posix_spawn_file_actions_addclose(&files, number);
  }
}

// Runs a command in a process group of its own, so that Ctrl-C reaches only the client, which can
// then still cancel its job and fetch the best point. Returns 0 or a value of errno.
int Spawn(std::vector<std::string> command, const Descriptor& input, const Descriptor& output,
          pid_t& process) {
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, input.get(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, output.get(), STDOUT_FILENO);
  CloseOtherDescriptors(files);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);

  const int error =
      posix_spawnp(&process, arguments.front(), &files, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

std::string ReadLine(const Descriptor& pipe) {
  std::string line;
  char byte = 0;
  while (TEMP_FAILURE_RETRY(read(pipe.get(), &byte, 1)) == 1 && byte != '\n') line += byte;
  return line;
}

}  // namespace

absl::StatusOr<std::unique_ptr<PrivateServer>> PrivateServer::Start(const fs::path& program) {
  ASSIGN_OR_RETURN(fs::path folder, MakeFolder());
  auto server = absl::WrapUnique(new PrivateServer(std::move(folder)));
  RETURN_IF_ERROR(server->Launch(program.empty() ? FindProgram() : program));
  return server;
}

PrivateServer::PrivateServer(fs::path folder)
    : folder_(std::move(folder)),
      address_("unix:" + (folder_ / kSocketName).string()),
      owner_(getpid()) {}

PrivateServer::~PrivateServer() {
  if (lifeline_ >= 0) close(lifeline_);
  if (getpid() != owner_) return;
  if (process_ > 0) TEMP_FAILURE_RETRY(waitpid(process_, nullptr, 0));
  // A server that crashed or never ran has not cleaned up.
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

absl::Status PrivateServer::Launch(const fs::path& program) {
  std::array<int, 2> ends = {};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return CannotStart(ErrorText(errno));
  const Descriptor input(ends[0]);
  lifeline_ = ends[1];
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return CannotStart(ErrorText(errno));
  const Descriptor announcements(ends[0]);
  Descriptor output(ends[1]);

  const int error = Spawn({program, "--private", "--listen", address_, "--log-level", "off"}, input,
                          output, process_);
  if (error == ENOENT && program == kProgramName) {
    return CannotStart("scnpg-server is neither beside this program nor on PATH");
  }
  if (error != 0) return CannotStart(absl::StrCat(program.string(), ": ", ErrorText(error)));

  output.Close();
  if (!absl::StartsWith(ReadLine(announcements), "listening on ")) {
    return CannotStart(absl::StrCat(program.string(), " ended before it listened"));
  }
  return absl::OkStatus();
}

}  // namespace scnpg::client
