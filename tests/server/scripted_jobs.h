// A job manager on a real folder, over an executor that the test drives.

#ifndef SCNPG_TESTS_SERVER_SCRIPTED_JOBS_H_
#define SCNPG_TESTS_SERVER_SCRIPTED_JOBS_H_

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <utility>

#include "server/jobs/job_manager.h"
#include "server/jobs/job_watch.h"
#include "server/jobs/thread_executor.h"
#include "server/store/whole_results.h"
#include "tests/server/support.h"

namespace scnpg::server {

// Two workers, whose tasks do what the test says. They are known by their jobs' names.
class ScriptedExecutor final : public Executor {
 public:
  explicit ScriptedExecutor(Store& store) : real_(2, store) {}

  Resources capacity() const override { return real_.capacity(); }
  ReservationPtr Reserve(const Resources& needs) override { return real_.Reserve(needs); }
  Shortage ShortageFor(const Resources& needs) const override { return real_.ShortageFor(needs); }
  void Start(ReservationPtr reservation, Work work) override {
    Task task = Must(work.load());
    const std::string name = task.spec.name();
    runs_[name] = {std::move(reservation), std::move(work), std::move(task)};
  }

  std::string Running() const {
    std::string names;
    for (const auto& [name, run] : runs_) names += name;
    return names;
  }
  const Task& TaskOf(const std::string& name) const { return runs_.at(name).task; }
  bool AskedToStop(const std::string& name) const {
    return runs_.at(name).work.monitor.stop.stop_requested();
  }
  void Iterate(const std::string& name, int count) {
    Run& run = runs_.at(name);
    while (count-- > 0) run.work.monitor.on_iteration({.iteration = ++run.iterations});
  }
  void Checkpoint(const std::string& name, const Coefficients& point) {
    runs_.at(name).work.monitor.on_checkpoint(point);
  }
  void End(const std::string& name, absl::StatusOr<JobResult> outcome) {
    const auto on_done = runs_.at(name).work.on_done;
    runs_.erase(name);
    on_done(std::move(outcome));
  }
  void End(const std::string& name, const std::string& termination = "TERMINATION_CONVERGED") {
    End(name, CutIntoPieces(Proto{"solutions {} termination: " + termination}));
  }
  void EndAll() {
    while (!runs_.empty()) End(std::string(runs_.begin()->first));
  }

 private:
  struct Run {
    ReservationPtr reservation;
    Work work;
    Task task;
    int64_t iterations = 0;
  };

  ThreadExecutor real_;
  std::map<std::string, Run> runs_;
};

class JobManagerTest : public ::testing::Test {
 protected:
  void SetUp() override { Open(); }
  void TearDown() override { executor->EndAll(); }

  // Starts a manager on a copy of the folder as it is now, which is what a crash would leave.
  void Crash() {
    auto survivor = std::make_unique<TemporaryFolder>();
    copy(folder->path(), survivor->path(), std::filesystem::copy_options::recursive);
    executor->EndAll();
    jobs.reset();
    executor.reset();
    store.reset();
    folder = std::move(survivor);
    Open();
  }

  absl::StatusOr<v1::Job> Submit(const std::string& name, const std::string& more = "",
                                 const std::string& request_id = "") const {
    return jobs->Submit(kAnyone, Proto{absl::StrFormat("spec { name: '%s' %s %s } request_id: '%s'",
                                                       name, kLine, more, request_id)});
  }
  std::string Add(const std::string& name, const std::string& more = "") const {
    return Must(Submit(name, more)).id();
  }
  JobWatch Watch(const std::string& id, int after = 0) const {
    return Must(JobWatch::Open(kAnyone, *jobs,
                               Proto{absl::StrFormat("id: '%s' after_iteration: %d", id, after)}));
  }

  v1::WatchJobResponse Next(JobWatch& watch) const { return watch.Poll(now).value().ToMessage(); }

  const std::string both_workers = "options { threads: 2 }";
  // They take effect at the next start.
  Limits limits = {.queued_jobs = 3};
  std::unique_ptr<TemporaryFolder> folder = std::make_unique<TemporaryFolder>();
  std::unique_ptr<Store> store;
  std::unique_ptr<ScriptedExecutor> executor;
  std::unique_ptr<JobManager> jobs;
  JobWatch::Clock::time_point now = JobWatch::Clock::now();

 private:
  void Open() {
    store = Must(Store::Open(folder->path(), limits));
    executor = std::make_unique<ScriptedExecutor>(*store);
    jobs = std::make_unique<JobManager>(*store, *executor);
    EXPECT_EQ(Outcome(jobs->scheduler().Recover()), "OK");
    jobs->scheduler().Tend();
  }
};

}  // namespace scnpg::server

#endif  // SCNPG_TESTS_SERVER_SCRIPTED_JOBS_H_
