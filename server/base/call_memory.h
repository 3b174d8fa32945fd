#ifndef SCNPG_SERVER_BASE_CALL_MEMORY_H_
#define SCNPG_SERVER_BASE_CALL_MEMORY_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "server/base/budget.h"
#include "server/base/limits.h"

namespace scnpg::server {

// The memory that calls hold while they are answered, such as a parsed request or a piece of a
// download. Calls have a budget of their own, so that results can be fetched even while a job holds
// all the memory that it can. When that budget is used up, they draw on the jobs' budget.
// Thread-safe.
class CallMemory {
 public:
  // `shared` must outlive this.
  CallMemory(int64_t own_bytes, Budget& shared) : own_(own_bytes), shared_(shared) {}

  absl::StatusOr<Budget::Claim> Reserve(int64_t bytes) {
    Budget::Claim own(own_);
    if (own.GrowTo(bytes)) return own;
    Budget::Claim shared(shared_);
    if (absl::Status status = ReserveMemory(shared, bytes); !status.ok()) return status;
    return shared;
  }

  Budget& own() { return own_; }

 private:
  Budget own_;
  Budget& shared_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_CALL_MEMORY_H_
