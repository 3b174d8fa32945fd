#ifndef SCNPG_SOLVER_BASE_THREAD_TEAM_H_
#define SCNPG_SOLVER_BASE_THREAD_TEAM_H_

#include <atomic>
#include <cstdint>
#include <exception>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"

namespace scnpg {

// The pool of threads of one solve, which includes the caller's thread. Work is divided by its size
// alone, never by timing, so results repeat bit for bit. Only one thread may use a team at a time.
class ThreadTeam {
 public:
  explicit ThreadTeam(int size);
  ThreadTeam(const ThreadTeam&) = delete;
  ThreadTeam& operator=(const ThreadTeam&) = delete;

  int size() const { return static_cast<int>(helpers_.size()) + 1; }

  // The number of threads that are worth using for work of about `cycles` processor cycles.
  int PartsFor(double cycles) const;

  // Runs task(0), ..., task(parts - 1) side by side, for parts <= size(), and rethrows what any of
  // them throws.
  void Run(int parts, absl::FunctionRef<void(int)> task);

  // Runs task(begin, end) on even shares of [0, count), which together take about `cycles`.
  void Split(int64_t count, double cycles, absl::FunctionRef<void(int64_t, int64_t)> task);

  // Starts task(0), ..., task(count - 1) in this order, each on whichever thread is free. The tasks
  // must not depend on each other.
  void RunDynamically(int64_t count, absl::FunctionRef<void(int64_t)> task);

 private:
  enum class State : uint8_t { kIdle, kWorking, kDismissed };

  // A thread other than the caller's. `state` tells it to start work, and `failure` carries an
  // exception back.
  struct alignas(64) Helper {
    std::atomic<State> state = State::kIdle;
    std::exception_ptr failure;
    std::jthread thread;

    ~Helper();
    void SetState(State next);
    // Waits until the state differs from `current`, and returns the new state.
    State WaitWhile(State current) const;
  };

  void Help(Helper& helper, int part);

  const absl::FunctionRef<void(int)>* task_ = nullptr;
  std::vector<Helper> helpers_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_THREAD_TEAM_H_
