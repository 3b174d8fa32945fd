#include "server/jobs/split_executor.h"

#include <memory>
#include <utility>

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

struct Booking {
  Executor* executor;
  Executor::Room room;
};

Executor::Room Book(Executor& executor, Executor::Room room) {
  if (room == nullptr) return nullptr;
  return std::make_shared<Booking>(Booking{&executor, std::move(room)});
}

}  // namespace

Executor& SplitExecutor::Choose(const Resources& needs) const {
  const Resources most = small_.capacity();
  const bool fits = needs.threads <= most.threads && needs.memory_bytes <= most.memory_bytes;
  return fits && needs.memory_bytes + needs.data_bytes < threshold_ ? small_ : large_;
}

Executor::Room SplitExecutor::Reserve(const Resources& needs) {
  Executor& chosen = Choose(needs);
  return Book(chosen, chosen.Reserve(needs));
}

void SplitExecutor::Start(Room room, Work work) {
  Booking& booking = *static_cast<Booking*>(room.get());
  booking.executor->Start(std::move(booking.room), std::move(work));
}

absl::StatusOr<Executor::Room> SplitExecutor::Reclaim(int64_t job) {
  SCNPG_ASSIGN_OR_RETURN(Room room, large_.Reclaim(job));
  return Book(large_, std::move(room));
}

}  // namespace scnpg::server
