#ifndef SCNPG_SERVER_BASE_BUDGET_H_
#define SCNPG_SERVER_BASE_BUDGET_H_

#include <atomic>
#include <cstdint>
#include <utility>

namespace scnpg::server {

// An amount of something that all callers share, such as memory or workers. Thread-safe.
class Budget {
 public:
  // A part of a budget, which it returns when it is destroyed. Not thread-safe.
  class Claim {
   public:
    // A new claim holds nothing. `budget` must outlive it.
    explicit Claim(Budget& budget) : budget_(&budget) {}
    Claim(Claim&& other) noexcept
        : budget_(other.budget_), amount_(std::exchange(other.amount_, 0)) {}
    Claim& operator=(Claim&&) = delete;
    ~Claim() { ShrinkTo(0); }

    // Grows the claim to at least `amount`. If the budget has too little left, returns false and
    // changes nothing.
    [[nodiscard]] bool GrowTo(int64_t amount) {
      const int64_t more = amount - amount_;
      if (more <= 0) return true;
      int64_t used = budget_->used_;
      do {
        if (more > budget_->capacity_ - used) return false;
      } while (!budget_->used_.compare_exchange_weak(used, used + more));
      amount_ = amount;
      return true;
    }

    // Shrinks the claim to at most `amount`.
    void ShrinkTo(int64_t amount) {
      if (amount < amount_) budget_->used_ -= std::exchange(amount_, amount) - amount;
    }

    int64_t amount() const { return amount_; }
    Budget& budget() const { return *budget_; }

   private:
    Budget* budget_;
    int64_t amount_ = 0;
  };

  explicit Budget(int64_t capacity) : capacity_(capacity) {}

  int64_t capacity() const { return capacity_; }
  int64_t used() const { return used_; }

 private:
  const int64_t capacity_;
  std::atomic<int64_t> used_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_BUDGET_H_
