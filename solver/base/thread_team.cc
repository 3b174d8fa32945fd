#include "solver/base/thread_team.h"

#include <algorithm>
#include <chrono>
#include <span>
#include <utility>

namespace scnpg {
namespace {

// Waking a thread can take longer than its part of the work does, so a waiting thread spins for
// about as long as the serial sections of a solve last.
constexpr std::chrono::milliseconds kSpinTime(2);

std::exception_ptr RunCatching(absl::FunctionRef<void(int)> task, int part) {
  try {
    task(part);
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

}  // namespace

ThreadTeam::Helper::~Helper() { SetState(State::kDismissed); }

void ThreadTeam::Helper::SetState(State next) {
  state = next;
  state.notify_one();
}

ThreadTeam::State ThreadTeam::Helper::WaitWhile(State current) const {
  const auto spin_until = std::chrono::steady_clock::now() + kSpinTime;
  while (state == current && std::chrono::steady_clock::now() < spin_until)
    std::this_thread::yield();
  state.wait(current);
  return state;
}

ThreadTeam::ThreadTeam(int size) : helpers_(size - 1) {
  for (int part = 1; part < size; ++part) {
    Helper& helper = helpers_[part - 1];
    helper.thread = std::jthread([this, &helper, part] { Help(helper, part); });
  }
}

int ThreadTeam::PartsFor(double cycles) const {
  // For smaller parts, moving the data between the cores' caches costs as much as the threads save.
  constexpr double kCyclesPerPart = 5e4;
  return static_cast<int>(std::clamp(cycles / kCyclesPerPart, 1.0, static_cast<double>(size())));
}

void ThreadTeam::Run(int parts, absl::FunctionRef<void(int)> task) {
  if (parts == 1) {
    task(0);
    return;
  }
  task_ = &task;
  const std::span called = std::span(helpers_).first(parts - 1);
  for (Helper& helper : called) helper.SetState(State::kWorking);
  std::exception_ptr failure = RunCatching(task, 0);
  for (Helper& helper : called) {
    helper.WaitWhile(State::kWorking);
    if (helper.failure) failure = std::exchange(helper.failure, nullptr);
  }
  task_ = nullptr;
  if (failure) std::rethrow_exception(failure);
}

void ThreadTeam::Split(int64_t count, double cycles,
                       absl::FunctionRef<void(int64_t, int64_t)> task) {
  const int parts = PartsFor(cycles);
  Run(parts, [&](int part) { task(count * part / parts, count * (part + 1) / parts); });
}

void ThreadTeam::Help(Helper& helper, int part) {
  while (helper.WaitWhile(State::kIdle) == State::kWorking) {
    helper.failure = RunCatching(*task_, part);
    helper.SetState(State::kIdle);
  }
}

void ThreadTeam::RunDynamically(int64_t count, absl::FunctionRef<void(int64_t)> task) {
  std::atomic<int64_t> next = 0;
  Run(size(), [&](int /*thread*/) {
    for (int64_t k = next++; k < count; k = next++) task(k);
  });
}

}  // namespace scnpg
