#ifndef SCNPG_SERVER_JOBS_PAUSE_H_
#define SCNPG_SERVER_JOBS_PAUSE_H_

#include <cstdint>

#include "absl/base/thread_annotations.h"
#include "absl/functional/function_ref.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/base/clock.h"

namespace scnpg::server {

// Holds a running solver still while another job has its workers. The solver keeps its memory and
// all that it has learned, so a pause costs it no work and changes no digit of its answer.
// Thread-safe.
class Pause {
 public:
  // The pause begins when the solver next calls Observe.
  void Request() {
    const absl::MutexLock lock(&mutex_);
    if (state_ == State::kNone) state_ = State::kRequested;
  }

  // Ends a pause, or takes back the request for one.
  void End() {
    const absl::MutexLock lock(&mutex_);
    if (state_ == State::kBegun) total_ += SteadyNow() - since_;
    state_ = State::kNone;
    ended_.SignalAll();
  }

  // For one thread of the solver at a time. If a pause is requested, it calls `on_begin` with no
  // lock held, and returns once the pause has ended.
  void Observe(absl::FunctionRef<void()> on_begin) {
    if (const absl::MutexLock lock(&mutex_); state_ == State::kRequested) {
      state_ = State::kBegun;
      since_ = SteadyNow();
    } else {
      return;
    }
    on_begin();
    const absl::MutexLock lock(&mutex_);
    while (state_ == State::kBegun) ended_.Wait(&mutex_);
  }

  bool requested() const { return state() == State::kRequested; }
  bool begun() const { return state() == State::kBegun; }

  // A clock that stands still during pauses.
  double RunningSeconds() const {
    const absl::MutexLock lock(&mutex_);
    const absl::Time now = state_ == State::kBegun ? since_ : SteadyNow();
    return absl::ToDoubleSeconds(now - origin_ - total_);
  }

 private:
  enum class State : uint8_t { kNone, kRequested, kBegun };

  State state() const {
    const absl::MutexLock lock(&mutex_);
    return state_;
  }

  const absl::Time origin_ = SteadyNow();
  mutable absl::Mutex mutex_;
  absl::CondVar ended_;
  State state_ ABSL_GUARDED_BY(mutex_) = State::kNone;
  absl::Time since_ ABSL_GUARDED_BY(mutex_);
  // The total length of the pauses that have ended.
  absl::Duration total_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_PAUSE_H_
