#ifndef SCNPG_SERVER_BASE_SIGNAL_H_
#define SCNPG_SERVER_BASE_SIGNAL_H_

#include <condition_variable>

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"

namespace scnpg::server {

// A condition variable that times its waits by the steady clock. Those of Abseil use the date, and
// last a day longer if that is set back a day. A wait may end early. Thread-safe.
class Signal {
 public:
  void Notify() { condition_.notify_all(); }

  void WaitFor(absl::Mutex& mutex, absl::Duration longest) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex) {
    Lockable lockable{mutex};
    condition_.wait_for(lockable, absl::ToChronoNanoseconds(longest));
  }

 private:
  // NOLINTBEGIN(readability-identifier-naming): the standard library sets these names.
  struct Lockable {
    void lock() const ABSL_NO_THREAD_SAFETY_ANALYSIS { mutex.Lock(); }
    void unlock() const ABSL_NO_THREAD_SAFETY_ANALYSIS { mutex.Unlock(); }
    absl::Mutex& mutex;
  };
  // NOLINTEND(readability-identifier-naming)

  std::condition_variable_any condition_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_SIGNAL_H_
