#include "server/base/ticker.h"

#include <utility>

#include "server/base/clock.h"

namespace scnpg::server {

Ticker::Subscription::Subscription(Ticker& ticker, std::function<void()> on_tick)
    : ticker_(ticker) {
  const absl::MutexLock lock(&ticker_.mutex_);
  place_ = ticker_.subscribers_.insert(ticker_.subscribers_.end(), std::move(on_tick));
  if (ticker_.subscribers_.size() == 1) ticker_.changed_.Notify();
}

Ticker::Subscription::~Subscription() {
  const absl::MutexLock lock(&ticker_.mutex_);
  ticker_.subscribers_.erase(place_);
}

Ticker::Ticker(absl::Duration interval) : thread_([this, interval] { Run(interval); }) {}

Ticker::~Ticker() {
  const absl::MutexLock lock(&mutex_);
  closed_ = true;
  changed_.Notify();
}

void Ticker::Run(absl::Duration interval) {
  const absl::MutexLock lock(&mutex_);
  while (true) {
    while (!closed_ && subscribers_.empty()) changed_.WaitFor(mutex_, absl::Hours(1));
    const absl::Time tick = SteadyNow() + interval;
    do {
      if (closed_) return;
      changed_.WaitFor(mutex_, tick - SteadyNow());
    } while (closed_ || SteadyNow() < tick);
    for (const std::function<void()>& on_tick : subscribers_) on_tick();
  }
}

}  // namespace scnpg::server
