// The scheduler's rules for which job goes next, and for which gives way to it.

#include <algorithm>
#include <functional>
#include <limits>
#include <map>
#include <ranges>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "server/base/clock.h"
#include "server/jobs/scheduler.h"

namespace scnpg::server {
namespace {

// A paused job holds memory, so it goes before all other jobs of its user.
constexpr int64_t kPausedPriority = std::numeric_limits<int64_t>::max();

// So many jobs of all users together may wait in Slurm's queue even while none runs.
constexpr int64_t kShortestSlurmQueue = 4;

const char* ObstacleOf(const Shortage& shortage, int threads) {
  if (shortage.place) return "as many jobs are with Slurm as may be (--slurm-max-jobs)";
  if (shortage.memory) return "too little memory is free";
  return shortage.workers < threads ? "too few workers are free" : "all workers are busy";
}

}  // namespace

void Scheduler::Dispatch() {
  shares_.AdvanceTo(SteadyNow());
  while (!closed_ && DispatchOne()) {
  }
}

bool Scheduler::DispatchOne() {
  blocked_ = nullptr;
  passed_over_.clear();
  const std::vector<EntryPtr> fronts = queue_.Fronts();
  for (const EntryPtr& entry : fronts) {
    if (FillsSlurmsQueue(*entry)) passed_over_.insert(entry->account);
  }
  auto head = fronts.begin();
  while (head != fronts.end() && passed_over_.contains((*head)->account)) ++head;
  if (head == fronts.end()) return false;
  if (Admit(*head)) return true;

  // Nothing overtakes the head, or small jobs could keep a large one waiting for ever.
  const Entry& blocked = **head;
  blocked_ = &blocked;
  Shortage shortage = executor_.ShortageFor(blocked.needs);
  shortage.memory &= !blocked.paused;
  const bool clashes = ClashesWithSuspect(blocked);
  obstacle_ = clashes ? "a job under which the server has died must run alone"
                      : ObstacleOf(shortage, blocked.needs.threads);
  if (!clashes && !shortage.memory && !shortage.place) {
    AskForWorkers(blocked, shortage.workers);
    return false;
  }
  // Only the end of some job can help it, and that may be a paused one.
  return std::ranges::any_of(fronts, [this](const EntryPtr& entry) {
    mutex_.AssertHeld();
    return entry->paused && Admit(entry);
  });
}

bool Scheduler::Admit(const EntryPtr& entry) {
  if (entry->paused) {
    if (!entry->reservation.lock()->RegainWorkers()) return false;
    EndPause(*entry);
    return true;
  }
  if (ClashesWithSuspect(*entry)) return false;
  ReservationPtr reservation = executor_.Reserve(entry->needs);
  if (reservation == nullptr) return false;
  queue_.Remove(entry->ticket);
  Launch(entry, std::move(reservation), /*picked_up=*/false);
  return true;
}

bool Scheduler::ClashesWithSuspect(const Entry& entry) const {
  const auto clashes = [&entry](const EntryPtr& other) {
    return other->runs_here && (other->suspect || entry.suspect);
  };
  return entry.runs_here && !entry.paused && std::ranges::any_of(running_, clashes);
}

// Slurm sees one user, and serves that one's jobs in the order of their arrival. So its queue is
// kept about as long as the list of jobs that have nodes, and each user fills their share of it. A
// newcomer then waits for about one job's time, and an idle cluster fills at a doubling pace.
bool Scheduler::FillsSlurmsQueue(const Entry& entry) const {
  if (entry.runs_here || !options_.share_of) return false;
  int64_t with_nodes = 0;
  int64_t own_waiting = 0;
  for (const EntryPtr& other : running_) {
    if (other->runs_here) continue;
    if (!other->job->awaits_nodes()) {
      ++with_nodes;
    } else if (other->account == entry.account) {
      ++own_waiting;
    }
  }
  const auto length = static_cast<double>(std::max(with_nodes, kShortestSlurmQueue));
  return static_cast<double>(own_waiting) >= shares_.Fraction(entry.account) * length;
}

void Scheduler::AskForWorkers(const Entry& head, int lacking) {
  // The threads that each user is about to give up.
  std::map<std::string, int64_t> given;
  std::vector<Entry*> candidates;
  for (const EntryPtr& entry : std::views::reverse(running_)) {
    if (!entry->gives_way || entry->paused || entry->cancelled) continue;
    const Pause& pause = entry->job->pause();
    if (pause.requested() || pause.begun()) {
      given[entry->account] += entry->needs.threads;
      lacking -= entry->needs.threads;
    } else if (entry->account != head.account) {
      candidates.push_back(entry.get());
    }
  }
  // The user who is furthest ahead goes first, with the job that started last.
  std::ranges::stable_sort(candidates, std::greater(), [this](const Entry* entry) {
    mutex_.AssertHeld();
    return shares_.Turn(entry->account);
  });
  std::vector<Entry*> chosen;
  for (Entry* const entry : candidates) {
    int64_t& threads = given[entry->account];
    if (lacking <= 0) break;
    if (!shares_.OwesWorkers(entry->account, threads + entry->needs.threads, head.account))
      continue;
    threads += entry->needs.threads;
    lacking -= entry->needs.threads;
    chosen.push_back(entry);
  }
  // Otherwise the workers would only stand idle.
  if (lacking > 0) return;
  for (Entry* const entry : chosen) entry->job->pause().Request();
}

void Scheduler::OnPause(const EntryPtr& entry) {
  const absl::MutexLock lock(&mutex_);
  // A request to stop may have ended the pause already.
  if (!entry->job->pause().begun() || !entry->reservation.lock()->LendWorkers()) {
    entry->job->pause().End();
    return;
  }
  Charge(*entry, 0);
  entry->paused = true;
  entry->ticket = queue_.Push(entry->account, kPausedPriority, entry);
  Dispatch();
}

void Scheduler::EndPause(Entry& entry) {
  if (std::exchange(entry.paused, false)) {
    Charge(entry, entry.needs.threads);
    queue_.Remove(entry.ticket);
  }
  entry.job->pause().End();
}

void Scheduler::Charge(Entry& entry, int threads) {
  shares_.AdvanceTo(SteadyNow());
  shares_.Hold(entry.account, threads - std::exchange(entry.charged_threads, threads));
}

Wait Scheduler::WaitOf(const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  const auto found = entries_.find(id);
  if (found == entries_.end()) return {};
  const Entry& entry = *found->second;
  if (entry.paused) return {.reason = "it has given way to another user's job, and will go on"};
  const int own_position = queue_.OwnPosition(entry.ticket);
  if (own_position == 0) return {};

  Wait wait{queue_.Position(entry.ticket), obstacle_};
  if (closed_) {
    wait.reason = "the server is shutting down";
  } else if (passed_over_.contains(entry.account)) {
    wait.reason = "other jobs of the same user wait for nodes in Slurm's queue";
  } else if (blocked_ != &entry) {
    const char* ahead = "earlier jobs come first";
    if (options_.share_of) {
      ahead =
          own_position > 1 ? "other jobs of the same user come first" : "it is another user's turn";
    }
    wait.reason = absl::StrCat(ahead, ", and ", obstacle_);
  }
  return wait;
}

void Wait::ShowIn(v1::Job& job) const {
  if (job.state() != (queue_position > 0 ? v1::JOB_STATE_QUEUED : v1::JOB_STATE_RUNNING)) return;
  job.set_queue_position(queue_position);
  job.set_waiting_reason(reason);
}

}  // namespace scnpg::server
