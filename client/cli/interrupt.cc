#include "client/cli/interrupt.h"

#include <semaphore.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>

namespace scnpg::cli {
namespace {

using Clock = std::chrono::steady_clock;

// `timeout` and some supervisors signal a process and then its group. That counts as one signal.
constexpr std::chrono::milliseconds kEcho(250);

// A signal handler may do little more than post a semaphore and touch lock-free atomics.
sem_t wake_listener;
std::atomic<int> caught_signal;
std::atomic<Clock::time_point> caught_time;
static_assert(decltype(caught_time)::is_always_lock_free);

void Handle(void (*handler)(int)) {
  std::signal(SIGINT, handler);
  std::signal(SIGTERM, handler);
}

extern "C" void OnSignal(int number) {
  if (caught_signal == 0) {
    caught_time = Clock::now();
    caught_signal = number;
    sem_post(&wake_listener);
  } else if (Clock::now() - caught_time.load() > kEcho) {
    Handle(SIG_DFL);
    std::raise(number);
  }
}

}  // namespace

Interrupt::Interrupt() {
  caught_signal = 0;
  sem_init(&wake_listener, /*pshared=*/0, /*value=*/0);
  listener_ = std::jthread([this] {
    TEMP_FAILURE_RETRY(sem_wait(&wake_listener));
    if (caught_signal != 0) source_.request_stop();
  });
  Handle(OnSignal);
}

Interrupt::~Interrupt() {
  // After a signal the handler stays installed, so that a repeat of the same signal cannot cut the
  // printing of a result short.
  if (caught_signal == 0) Handle(SIG_DFL);
  sem_post(&wake_listener);
}

void Interrupt::Obey() {
  Handle(SIG_DFL);
  std::raise(caught_signal);
  std::_Exit(128 + caught_signal);
}

}  // namespace scnpg::cli
