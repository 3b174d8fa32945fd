#ifndef SCNPG_SOLVER_BASE_INTERRUPT_H_
#define SCNPG_SOLVER_BASE_INTERRUPT_H_

#include <chrono>
#include <limits>
#include <stop_token>
#include <utility>

#include "scnpg/solver/result.h"

namespace scnpg {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

inline bool IsInterruption(Termination termination) {
  return termination == Termination::kCancelled || termination == Termination::kTimeLimit;
}

// Tells long loops to give up: the caller has cancelled, or time has run out. Thread-safe.
class Interrupt {
 public:
  // Never fires.
  Interrupt() = default;
  Interrupt(std::stop_token stop, double time_limit_seconds)
      : stop_(std::move(stop)), time_limit_(time_limit_seconds) {}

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
