#include "server/jobs/fair_share.h"

#include <algorithm>
#include <cmath>

namespace scnpg::server {
namespace {

// A user gives way once they are this far ahead, in seconds of virtual time. The scheduler looks
// four times a second, so long jobs take turns too rarely for cold caches to matter.
constexpr double kLead = 0.05;
// A user who begins to wait starts behind the others by more than that, and so waits for no turn.
constexpr double kHeadStart = 1.1 * kLead;
// A thread that is held counts as this many seconds more. Otherwise all workers that come free at
// one moment would go to one user.
constexpr double kLookahead = 0.1;

}  // namespace

void FairShare::AdvanceTo(absl::Time now) {
  const double seconds = std::max(0.0, absl::ToDoubleSeconds(now - std::exchange(now_, now)));
  double least_share = HUGE_VAL;
  for (auto& [user, account] : accounts_) {
    if (!account.active()) continue;
    const double used = seconds * static_cast<double>(account.threads);
    account.worker_seconds += used;
    account.virtual_time += used * unit_ / account.share;
    if (share_of_) account.share = share_of_(user);
    least_share = std::min(least_share, account.share);
  }
  if (std::isfinite(least_share)) unit_ = least_share;
}

FairShare::Account& FairShare::Open(const std::string& user) {
  if (!accounts_.contains(user))
    accounts_.emplace(user, Account{.virtual_time = Level() - kHeadStart});
  Account& account = accounts_[user];
  if (account.active()) return account;
  if (share_of_) account.share = share_of_(user);
  const bool alone =
      std::ranges::none_of(accounts_, [](const auto& other) { return other.second.active(); });
  unit_ = alone ? account.share : std::min(unit_, account.share);
  return account;
}

void FairShare::Hold(const std::string& user, int64_t threads) { Open(user).threads += threads; }

void FairShare::SetWaiting(const std::string& user, bool waiting) {
  Account& account = Open(user);
  if (waiting && !account.waiting) {
    account.virtual_time = std::max(account.virtual_time, Level() - kHeadStart);
  }
  account.waiting = waiting;
}

// That of the user who has waited the most. If nobody waits, nobody is owed anything.
double FairShare::Level() const {
  if (accounts_.empty()) return 0;
  double least_waiting = HUGE_VAL;
  double most = -HUGE_VAL;
  for (const auto& [user, account] : accounts_) {
    if (account.waiting) least_waiting = std::min(least_waiting, account.virtual_time);
    most = std::max(most, account.virtual_time);
  }
  return std::min(least_waiting, most);
}

double FairShare::TurnWith(const Account& account, int64_t threads) const {
  return account.virtual_time + kLookahead * static_cast<double>(threads) * unit_ / account.share;
}

double FairShare::Turn(const std::string& user) const {
  const Account& account = accounts_.at(user);
  return TurnWith(account, account.threads);
}

bool FairShare::OwesWorkers(const std::string& holder, int64_t threads,
                            const std::string& waiter) const {
  const Account& account = accounts_.at(holder);
  return TurnWith(account, account.threads - threads) >= Turn(waiter) + kLead;
}

double FairShare::Fraction(const std::string& user) const {
  const double own = accounts_.at(user).share;
  double all = own;
  for (const auto& [other, account] : accounts_) {
    if (other != user && account.active()) all += account.share;
  }
  return own / all;
}

double FairShare::WorkerSeconds(const std::string& user) const {
  const auto found = accounts_.find(user);
  return found == accounts_.end() ? 0 : found->second.worker_seconds;
}

}  // namespace scnpg::server
