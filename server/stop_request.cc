#include "server/stop_request.h"

#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <csignal>

namespace scnpg::server {
namespace {

int CatchSignals(bool is_private) {
  // A reader of the log that goes away must not take the server with it.
  std::signal(SIGPIPE, SIG_IGN);
  // A limit on the size of files then fails the write, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t caught;
  sigemptyset(&caught);
  sigaddset(&caught, SIGTERM);
  if (is_private) {
    for (const int signal : {SIGINT, SIGQUIT, SIGHUP}) std::signal(signal, SIG_IGN);
  } else {
    sigaddset(&caught, SIGINT);
  }
  pthread_sigmask(SIG_BLOCK, &caught, nullptr);
  return signalfd(-1, &caught, SFD_CLOEXEC);
}

}  // namespace

StopRequest::StopRequest(bool is_private)
    : is_private_(is_private), signals_(CatchSignals(is_private)) {}

StopRequest::~StopRequest() { close(signals_); }

void StopRequest::Wait() const {
  std::array<pollfd, 2> sources = {pollfd{signals_, POLLIN, 0}, pollfd{STDIN_FILENO, POLLIN, 0}};
  std::array<char, 256> discarded{};
  while (true) {
    if (poll(sources.data(), is_private_ ? 2 : 1, -1) <= 0) continue;
    if (sources[0].revents != 0) return;
    if (read(STDIN_FILENO, discarded.data(), discarded.size()) <= 0) return;
  }
}

}  // namespace scnpg::server
