// Clocks, and the cancellation and time limit that long loops check.
#ifndef SCNPG_SOLVER_BASE_INTERRUPT_H_
#define SCNPG_SOLVER_BASE_INTERRUPT_H_

#include <chrono>
#include <functional>
#include <limits>
#include <stop_token>
#include <utility>

#include "scnpg/solver/result.h"

namespace scnpg {

// A monotonic clock in seconds from any fixed moment. It may stand still, as it does while a task
// is paused. Null stands for the steady clock.
using TaskClock = std::function<double()>;

class Stopwatch {
 public:
  explicit Stopwatch(TaskClock clock = nullptr) : clock_(std::move(clock)), start_(Now()) {}

  double seconds() const { return Now() - start_; }

 private:
  double Now() const {
    if (clock_) return clock_();
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
  }

  TaskClock clock_;
  double start_;
};

inline bool IsInterruption(Termination termination) {
  return termination == Termination::kCancelled || termination == Termination::kTimeLimit;
}

// Tells long loops to give up: the caller has cancelled, or time has run out. Thread-safe.
class Interrupt {
 public:
  // An interrupt that is never requested.
  Interrupt() = default;
  Interrupt(std::stop_token stop, double time_limit_seconds, TaskClock clock = nullptr)
      : stop_(std::move(stop)), time_limit_(time_limit_seconds), stopwatch_(std::move(clock)) {}

  bool requested() const { return stop_.stop_requested() || seconds() >= time_limit_; }
  Termination reason() const {
    return stop_.stop_requested() ? Termination::kCancelled : Termination::kTimeLimit;
  }
  double seconds() const { return stopwatch_.seconds(); }
  double time_limit() const { return time_limit_; }

 private:
  std::stop_token stop_;
  double time_limit_ = std::numeric_limits<double>::infinity();
  Stopwatch stopwatch_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_INTERRUPT_H_
