#include "solver/base/team.h"

#include <algorithm>
#include <utility>

namespace scnpg {

Team::Team(int size) {
  for (int part = 1; part < size; ++part) helpers_.emplace_back([this, part] { Help(part); });
}

Team::~Team() {
  const std::scoped_lock lock(mutex_);
  closing_ = true;
  changed_.notify_all();
}

int Team::PartsFor(double cycles) const {
  // Waking a thread takes tens of microseconds.
  constexpr double kCyclesPerPart = 2e5;
  return static_cast<int>(std::clamp(cycles / kCyclesPerPart, 1.0, static_cast<double>(size())));
}

void Team::Run(int parts, absl::FunctionRef<void(int)> task) {
  if (parts == 1) {
    task(0);
    return;
  }
  std::unique_lock lock(mutex_);
  task_ = &task;
  parts_ = unfinished_ = parts;
  ++round_;
  lock.unlock();
  changed_.notify_all();

  RunPart(0);
  lock.lock();
  changed_.wait(lock, [this] { return unfinished_ == 0; });
  task_ = nullptr;
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Team::Split(int64_t count, double cycles, absl::FunctionRef<void(int64_t, int64_t)> task) {
  const int parts = PartsFor(cycles);
  Run(parts, [&](int part) { task(count * part / parts, count * (part + 1) / parts); });
}

void Team::Help(int part) {
  for (int64_t seen = 0;;) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return closing_ || (round_ != seen && part < parts_); });
    if (closing_) return;
    seen = round_;
    lock.unlock();
    RunPart(part);
  }
}

void Team::RunPart(int part) {
  std::exception_ptr failure;
  try {
    (*task_)(part);
  } catch (...) {
    failure = std::current_exception();
  }
  const std::scoped_lock lock(mutex_);
  if (failure) failure_ = failure;
  if (--unfinished_ == 0) changed_.notify_all();
}

}  // namespace scnpg
