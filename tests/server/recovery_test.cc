// What becomes of jobs across a crash, when memory is short, and as they age.

#include <string>
#include <thread>
#include <vector>

#include "absl/time/clock.h"
#include "tests/server/scripted_jobs.h"

namespace scnpg::server {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::StartsWith;

using Recovery = JobManagerTest;

TEST_F(Recovery, KeepsTheQueueItsOrderAndRequestIds) {
  const std::string running = Must(Submit("a", both_workers + " priority: 2", "key")).id();
  const std::string low = Add("b", both_workers);
  const std::string high = Add("c", both_workers + " priority: 1");
  Crash();
  EXPECT_EQ(executor->Running(), "a");
  EXPECT_EQ(Must(jobs->Get(kAnyone, running)).attempt(), 2);
  EXPECT_EQ(Must(jobs->Get(kAnyone, high)).queue_position(), 1);
  EXPECT_EQ(Must(jobs->Get(kAnyone, low)).queue_position(), 2);
  EXPECT_EQ(Must(Submit("d", "", "key")).id(), running);
  EXPECT_THAT(Outcome(store->datasets().Delete(
                  kAnyone, Must(jobs->Get(kAnyone, low)).spec().dataset().id())),
              StartsWith("DATASET_IN_USE"));
}

TEST_F(Recovery, KeepsTheResultAndTheLogOfAnEndedJob) {
  const std::string id = Add("a");
  executor->Iterate("a", JobWatch::kBatchSize + 20);
  executor->End("a", "TERMINATION_STALLED");
  Crash();
  EXPECT_EQ(executor->Running(), "");
  EXPECT_EQ(Must(jobs->ResultOf(kAnyone, id)).rest().termination(), v1::TERMINATION_STALLED);
  JobWatch watch = Watch(id, 7);
  int64_t last = 7;
  while (!watch.done()) {
    const v1::WatchJobResponse message = Next(watch);
    for (const v1::Iteration& next : message.iterations()) ASSERT_EQ(next.iteration(), ++last);
  }
  EXPECT_EQ(last, JobWatch::kBatchSize + 20);
}

TEST_F(Recovery, GoesOnFromTheCheckpointAndCountsFromThere) {
  const std::string id = Add("a", "problem { lambda: 0.1 }");
  executor->Iterate("a", 5);
  executor->Checkpoint("a", {{0}, {1.1}, 0.7});
  executor->Iterate("a", 9);
  Crash();
  executor->Iterate("a", 2);
  const v1::WatchJobResponse message = Watch(id).Poll(now).value().ToMessage();
  ASSERT_EQ(message.iterations_size(), 7);
  EXPECT_EQ(message.iterations(6).iteration(), 7);

  const Task& task = executor->TaskOf("a");
  EXPECT_EQ(task.checkpoint.value().coefficients().values(0), 1.1);
  const v1::Solution solution = Must(RunTask(task, {})).result.solutions(0);
  EXPECT_NEAR(solution.coefficients().values(0), 1.15, 1e-7);
  EXPECT_GT(solution.iterations(), 5);
}

TEST_F(Recovery, FailsAJobThatKeepsKillingTheServerButNotItsNeighbour) {
  const std::string neighbour = Add("a");
  const std::string killer = Add("b");
  Crash();
  EXPECT_EQ(executor->Running(), "ab");
  Crash();
  EXPECT_EQ(executor->Running(), "a");
  executor->End("a");
  EXPECT_EQ(executor->Running(), "b");
  Crash();
  EXPECT_EQ(Must(jobs->Get(kAnyone, neighbour)).state(), v1::JOB_STATE_SUCCEEDED);
  EXPECT_THAT(Must(jobs->Get(kAnyone, killer)).error(), HasSubstr("the server died 3 times"));
}

TEST_F(Recovery, DoesNotHoldCrashesAgainstAJobThatMakesProgress) {
  Add("a");
  for (int round = 0; round < 5; ++round) {
    executor->Iterate("a", 1);
    executor->Checkpoint("a", {});
    Crash();
    ASSERT_EQ(executor->Running(), "a");
  }
}

TEST_F(Recovery, DoesNotRunACancelledJobAgain) {
  const std::string id = Must(jobs->Cancel(kAnyone, Add("a"))).id();
  Crash();
  EXPECT_EQ(Must(jobs->Get(kAnyone, id)).state(), v1::JOB_STATE_CANCELLED);
}

TEST_F(Recovery, IgnoresALateWriteFromAnOlderAttempt) {
  const std::string id = Add("a");
  v1::Job stale = Must(jobs->Get(kAnyone, id));
  Crash();
  stale.set_state(v1::JOB_STATE_FAILED);
  EXPECT_EQ(
      Outcome(store->jobs().End(Must(store->jobs().Get(kAnyone, id)).sequence, stale, nullptr)),
      "OK");
  EXPECT_EQ(Must(store->jobs().Get(kAnyone, id)).record.state(), v1::JOB_STATE_RUNNING);
}

TEST_F(JobManagerTest, AJobWaitsForMemoryOrIsRefused) {
  Add("a");
  const int64_t needed = store->memory().used();
  ASSERT_GT(needed, 0);
  limits.reserved_bytes = 2 * needed - 1;
  Crash();
  Add("b");
  EXPECT_EQ(executor->Running(), "a");
  executor->End("a");
  EXPECT_EQ(executor->Running(), "b");

  const std::string id = Must(jobs->List(kAnyone, {})).jobs(0).id();
  limits.reserved_bytes = needed - 1;
  Crash();
  EXPECT_THAT(Must(jobs->Get(kAnyone, id)).error(), HasSubstr("--memory"));
  // A new job takes a way that needs less, for as long as there is one.
  Add("c");
  EXPECT_EQ(executor->Running(), "c");
  EXPECT_LT(store->memory().used(), needed);
  limits.reserved_bytes = needed / 10;
  Crash();
  EXPECT_THAT(Outcome(Submit("d")), AllOf(StartsWith("TOO_LARGE"), HasSubstr("--memory")));
}

TEST_F(JobManagerTest, CapsTheTimeLimit) {
  limits.job_time = absl::Seconds(10);
  Crash();
  const auto limit = [this](const std::string& name, const std::string& stop) {
    return Must(Submit(name, "options { stop { " + stop + " } }")).spec().options().stop();
  };
  EXPECT_EQ(limit("a", "").time_limit_seconds(), 10);
  EXPECT_EQ(limit("b", "time_limit_seconds: 99").time_limit_seconds(), 10);
  EXPECT_EQ(limit("c", "time_limit_seconds: 2").time_limit_seconds(), 2);
}

TEST_F(JobManagerTest, RetentionTakesOnlyWhatHasEndedOldestFirst) {
  const std::string old = Add("a");
  executor->Iterate("a", 1000);
  executor->End("a");
  const std::string recent = Add("b");
  executor->End("b");
  const std::string running = Add("c");

  EXPECT_EQ(Must(store->jobs().Expire(absl::InfiniteDuration(), kGiB)), 0);
  EXPECT_EQ(Must(store->jobs().Expire(absl::InfiniteDuration(), 2000)), 1);
  EXPECT_THAT(Outcome(jobs->Get(kAnyone, old)), StartsWith("JOB_NOT_FOUND"));
  EXPECT_EQ(Outcome(jobs->Get(kAnyone, recent)), "OK");
  EXPECT_EQ(Must(store->jobs().Expire(-absl::Seconds(1), kGiB)), 1);
  EXPECT_EQ(Outcome(jobs->Get(kAnyone, running)), "OK");

  EXPECT_EQ(Outcome(store->datasets().Expire(-absl::Seconds(1))), "OK");
  EXPECT_EQ(Must(store->datasets().List(kAnyone, {})).datasets_size(), 1);
  executor->End("c");
  EXPECT_EQ(Outcome(store->datasets().Expire(absl::Hours(1))), "OK");
  EXPECT_EQ(Must(store->datasets().List(kAnyone, {})).datasets_size(), 1);
  EXPECT_EQ(Outcome(store->datasets().Expire(-absl::Seconds(1))), "OK");
  EXPECT_EQ(Must(store->datasets().List(kAnyone, {})).datasets_size(), 0);
}

TEST(JobManager, ThreadsMaySubmitWatchCancelAndDeleteAtOnce) {
  const TemporaryFolder folder;
  const std::unique_ptr<Store> store = Must(Store::Open(folder.path(), {}));
  ThreadExecutor executor(2, *store);
  JobManager jobs(*store, executor, {.checkpoint_interval = absl::Microseconds(1)});
  const auto churn = [&] {
    for (int round = 0; round < 15; ++round) {
      const std::string id = Must(jobs.Submit(kAnyone, Proto{"spec { " + kLine + " }"})).id();
      JobWatch watch = Must(JobWatch::Open(kAnyone, jobs, Proto{"id: '" + id + "'"}));
      if (round % 3 == 0) Must(jobs.Cancel(kAnyone, id));
      Must(jobs.List(kAnyone, {}));
      for (; !watch.done(); std::this_thread::yield()) watch.Poll(JobWatch::Clock::now());
      EXPECT_THAT(Must(jobs.Get(kAnyone, id)).error(), "");
      EXPECT_EQ(Outcome(jobs.Delete(kAnyone, id)), "OK");
    }
  };
  {
    std::vector<std::jthread> callers(3);
    for (std::jthread& caller : callers) caller = std::jthread(churn);
  }
  EXPECT_EQ(Must(jobs.List(kAnyone, {})).jobs_size(), 0);
}

}  // namespace
}  // namespace scnpg::server
