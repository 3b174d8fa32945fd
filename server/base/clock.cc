#include "server/base/clock.h"

#include <algorithm>
#include <chrono>

#include "absl/time/clock.h"

namespace scnpg::server {

absl::Time SteadyNow() {
  return absl::UnixEpoch() + absl::FromChrono(std::chrono::steady_clock::now().time_since_epoch());
}

absl::Time ForwardClock::Now() {
  const absl::MutexLock lock(&mutex_);
  const absl::Time date = absl::Now();
  const absl::Time steady = SteadyNow();
  lead_ = std::max(lead_, date - steady);
  return steady + lead_;
}

}  // namespace scnpg::server
