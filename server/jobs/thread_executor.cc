#include "server/jobs/thread_executor.h"

#include <utility>

#include "server/base/errors.h"

namespace scnpg::server {

void ThreadExecutor::Start(std::shared_ptr<const Task> task, Monitor monitor, OnDone on_done) {
  const int threads = task->spec.options().threads();
  busy_ += threads;
  pool_.Post([this, threads, task = std::move(task), monitor = std::move(monitor),
              on_done = std::move(on_done)]() mutable {
    absl::StatusOr<v1::Result> result = CatchExceptions([&] { return RunTask(*task, monitor); });
    task.reset();
    busy_ -= threads;
    on_done(std::move(result));
  });
}

}  // namespace scnpg::server
