#include "tests/server/server_process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace scnpg::server {
namespace {

std::vector<char*> NullTerminated(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  return pointers;
}

}  // namespace

ServerProcess::ServerProcess(std::vector<std::string> flags, std::vector<std::string> variables) {
  std::array<int, 2> input{};
  std::array<int, 2> output{};
  if (pipe2(input.data(), O_CLOEXEC) != 0 || pipe2(output.data(), O_CLOEXEC) != 0) {
    throw std::runtime_error("cannot create a pipe");
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input[0], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (folder_.path() / "log").c_str(),
                                   O_WRONLY | O_CREAT, S_IRUSR | S_IWUSR);
  flags.insert(flags.begin(), {SCNPG_SERVER_BINARY, "--http=off"});
  variables.push_back("XDG_DATA_HOME=" + folder_.path().string());
  const int error = posix_spawn(&pid_, SCNPG_SERVER_BINARY, &actions, nullptr,
                                NullTerminated(flags).data(), NullTerminated(variables).data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot start " SCNPG_SERVER_BINARY);
  close(input[0]);
  close(output[1]);
  input_ = input[1];
  output_ = fdopen(output[0], "r");

  constexpr std::string_view kAnnouncement = "listening on ";
  std::array<char, 256> buffer{};
  if (std::fgets(buffer.data(), buffer.size(), output_) == nullptr) return;
  const std::string_view line = buffer.data();
  EXPECT_TRUE(line.starts_with(kAnnouncement) && line.ends_with('\n')) << line;
  address_ = line.substr(kAnnouncement.size(), line.size() - kAnnouncement.size() - 1);
}

ServerProcess::~ServerProcess() {
  if (pid_ != 0) {
    Signal(SIGKILL);
    Wait();
  }
  EXPECT_EQ(std::fgetc(output_), EOF) << "the server printed more than one line";
  std::fclose(output_);
  CloseInput();
}

void ServerProcess::Signal(int signal) const {
  ASSERT_NE(pid_, 0) << "the server has ended";
  kill(pid_, signal);
}

void ServerProcess::CloseInput() {
  if (input_ >= 0) close(std::exchange(input_, -1));
}

int ServerProcess::Wait() {
  int status = 0;
  waitpid(std::exchange(pid_, 0), &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

}  // namespace scnpg::server
