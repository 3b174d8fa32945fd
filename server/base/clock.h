// Clocks that are not disturbed when the machine's clock is set back.

#ifndef SCNPG_SERVER_BASE_CLOCK_H_
#define SCNPG_SERVER_BASE_CLOCK_H_

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"

namespace scnpg::server {

// Reads a monotonic clock, for intervals and deadlines. The value is not a date, and setting the
// machine's clock does not move it.
absl::Time SteadyNow();

// A clock that gives the date, but goes on at its usual pace when the machine's clock is set back.
// So the difference of two readings is never less than the time between them. Thread-safe.
class ForwardClock {
 public:
  // No reading is before `earliest`.
  explicit ForwardClock(absl::Time earliest) : lead_(earliest - SteadyNow()) {}

  absl::Time Now();

 private:
  absl::Mutex mutex_;
  // The greatest difference so far between the date and the steady clock.
  absl::Duration lead_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_CLOCK_H_
