#ifndef SCNPG_TESTS_SERVER_SERVER_PROCESS_H_
#define SCNPG_TESTS_SERVER_SERVER_PROCESS_H_

#include <sys/types.h>

#include <cstdio>
#include <string>
#include <vector>

#include "tests/server/support.h"

namespace scnpg::server {

// The real scnpg-server as a child of the test, with a pipe as its standard input. It is killed if
// it is still running at the end.
class ServerProcess {
 public:
  // Returns once the server accepts calls or has given up. `variables` are NAME=value, and are all
  // of its environment. It has a data folder of its own and no HTTP port.
  explicit ServerProcess(std::vector<std::string> flags, std::vector<std::string> variables = {});
  ServerProcess(const ServerProcess&) = delete;
  ServerProcess& operator=(const ServerProcess&) = delete;
  ~ServerProcess();

  // As the server announced it, or empty if it did not start.
  const std::string& address() const { return address_; }
  // Its standard error so far.
  std::string log() const { return ReadFile(folder_.path() / "log"); }

  void Signal(int signal) const;
  void CloseInput();
  // Waits for the exit status, which is negative after a signal.
  int Wait();

 private:
  TemporaryFolder folder_;
  pid_t pid_ = 0;
  int input_ = -1;
  std::FILE* output_ = nullptr;
  std::string address_;
};

}  // namespace scnpg::server

#endif  // SCNPG_TESTS_SERVER_SERVER_PROCESS_H_
