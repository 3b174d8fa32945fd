// The queue, the progress log, and the manager and its watches over an executor that the test
// drives, so that nothing depends on timing.

#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "server/jobs/job_queue.h"
#include "server/jobs/job_watch.h"
#include "server/jobs/progress_log.h"
#include "tests/server/scripted_jobs.h"

namespace scnpg::server {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

TEST(JobQueue, ServesByPriorityAndThenByArrival) {
  JobQueue<char> queue;
  const auto z = queue.Push(std::numeric_limits<int32_t>::min(), 'z');
  const auto b = queue.Push(0, 'b');
  const auto c = queue.Push(0, 'c');
  const auto d = queue.Push(0, 'd');
  const auto a = queue.Push(5, 'a');
  EXPECT_EQ(queue.Position(c), 3);
  queue.Remove(b);
  queue.Remove(b);
  EXPECT_EQ(queue.Position(b), 0);
  EXPECT_EQ(queue.Position(c), 2);
  std::string served;
  for (const auto& ticket : {a, c, d, z}) {
    served += queue.front();
    queue.Remove(ticket);
  }
  EXPECT_TRUE(queue.empty());
  EXPECT_EQ(served, "acdz");
}

std::vector<int64_t> Numbers(const std::vector<Iteration>& iterations) {
  std::vector<int64_t> numbers;
  numbers.reserve(iterations.size());
  for (const Iteration& iteration : iterations) numbers.push_back(iteration.iteration);
  return numbers;
}

TEST(ProgressLog, KeepsTheNewestAndReadsFromACursor) {
  ProgressLog log(4);
  EXPECT_FALSE(log.last());
  for (int i = 1; i <= 6; ++i) log.Append({.iteration = i});
  EXPECT_THAT(Numbers(log.Read(0, 10)), ElementsAre(3, 4, 5, 6));
  EXPECT_THAT(Numbers(log.Read(3, 2)), ElementsAre(4, 5));
  EXPECT_THAT(Numbers(log.Read(99, 2)), ElementsAre());
  EXPECT_EQ(log.last()->iteration, 6);
}

TEST(ProgressLog, ReadersBesideTheWriterGetEachIterationOnce) {
  static constexpr int kCount = 100'000;
  ProgressLog log(kCount);
  const auto read = [&] {
    for (int64_t cursor = 0; cursor < kCount; std::this_thread::yield()) {
      for (const int64_t number : Numbers(log.Read(cursor, 777))) ASSERT_EQ(number, ++cursor);
    }
  };
  const std::jthread first(read);
  const std::jthread second(read);
  for (int i = 1; i <= kCount; ++i) log.Append({.iteration = i});
}

TEST_F(JobManagerTest, ShowsAJobAsEndedOnlyOnceItsResultCanBeRead) {
  const std::string id = Add("a");
  // The moment in which the store has the end and the job itself does not.
  JobRow row = Must(store->jobs().Get(kAnyone, id));
  row.record.set_state(v1::JOB_STATE_SUCCEEDED);
  ASSERT_EQ(Outcome(store->jobs().End(row.sequence, row.record, nullptr)), "OK");
  EXPECT_EQ(Must(jobs->Get(kAnyone, id)).state(), v1::JOB_STATE_RUNNING);
  EXPECT_EQ(Must(jobs->List(kAnyone, {})).jobs(0).state(), v1::JOB_STATE_RUNNING);
}

TEST_F(JobManagerTest, StartsHigherPrioritiesFirst) {
  Add("a", both_workers);
  const std::string low = Add("b", both_workers);
  EXPECT_EQ(Must(Submit("c", both_workers + " priority: 1")).queue_position(), 1);
  EXPECT_EQ(Must(jobs->Get(kAnyone, low)).queue_position(), 2);
  executor->End("a");
  EXPECT_EQ(executor->Running(), "c");
}

TEST_F(JobManagerTest, LetsNothingOvertakeAJobThatWaitsForItsThreads) {
  Add("a");
  const v1::Job wide = Must(Submit("b", "options { threads: 64 }"));
  EXPECT_EQ(wide.spec().options().threads(), 2);
  Add("c");
  EXPECT_EQ(executor->Running(), "a");
  EXPECT_EQ(Must(jobs->Cancel(kAnyone, wide.id())).state(), v1::JOB_STATE_CANCELLED);
  EXPECT_EQ(executor->Running(), "ac");
  EXPECT_THAT(Outcome(jobs->ResultOf(kAnyone, wide.id())), HasSubstr("cancelled in the queue"));
}

TEST_F(JobManagerTest, RefusesJobsWhenFullOrClosed) {
  for (const char* name : {"a", "b", "c", "d", "e"}) Add(name);
  EXPECT_THAT(Outcome(Submit("f")), StartsWith("SERVER_FULL: the queue is at its limit of 3"));
  executor->EndAll();
  jobs->scheduler().Shutdown();
  EXPECT_THAT(Outcome(Submit("f")), StartsWith("SHUTTING_DOWN"));
}

TEST_F(JobManagerTest, ReturnsTheFirstJobForARepeatedRequestId) {
  const std::string id = Must(Submit("a", "", "key")).id();
  EXPECT_EQ(Must(Submit("a", "", "key")).id(), id);
  EXPECT_NE(Must(Submit("b", "", "other")).id(), id);
  EXPECT_EQ(Outcome(jobs->Delete(kAnyone, id)), "OK");
  EXPECT_NE(Must(Submit("c", "", "key")).id(), id);
}

TEST_F(JobManagerTest, RecordsHowAJobEnded) {
  const std::string cancelled = Add("a");
  const std::string failed = Add("b");
  const std::string limited = Add("c");
  EXPECT_THAT(Outcome(jobs->ResultOf(kAnyone, cancelled)), HasSubstr("has not ended yet"));
  EXPECT_EQ(Must(jobs->Cancel(kAnyone, cancelled)).state(), v1::JOB_STATE_RUNNING);
  EXPECT_TRUE(executor->AskedToStop("a"));
  EXPECT_FALSE(executor->AskedToStop("b"));
  executor->End("a", "TERMINATION_CANCELLED");
  executor->End("b", absl::InternalError("bad \xff"));
  executor->End("c", "TERMINATION_TIME_LIMIT");

  EXPECT_EQ(Must(jobs->Get(kAnyone, cancelled)).state(), v1::JOB_STATE_CANCELLED);
  EXPECT_EQ(Outcome(jobs->ResultOf(kAnyone, cancelled)), "OK");
  EXPECT_EQ(Must(jobs->Get(kAnyone, failed)).error(), R"(bad \xff)");
  EXPECT_THAT(Outcome(jobs->ResultOf(kAnyone, failed)), HasSubstr("it failed: bad"));
  EXPECT_EQ(Must(jobs->Cancel(kAnyone, limited)).state(), v1::JOB_STATE_SUCCEEDED);
}

TEST_F(JobManagerTest, HoldsADatasetOnlyUntilItsJobsHaveEnded) {
  const std::string dataset = Must(Submit("a", both_workers)).spec().dataset().id();
  const std::string queued = Add("b");
  EXPECT_THAT(Outcome(store->datasets().Delete(kAnyone, dataset)), StartsWith("DATASET_IN_USE"));
  Must(jobs->Cancel(kAnyone, queued));
  executor->End("a");
  EXPECT_EQ(Outcome(store->datasets().Delete(kAnyone, dataset)), "OK");
}

TEST_F(JobManagerTest, ListsByStateAndWithoutListsOfNumbers) {
  const std::string id = Add("a", "problem { weights { list { values: [1, 1, 1, 1, 2] } } }");
  Add("b");
  Add("c");
  const v1::ListJobsResponse running = Must(jobs->List(kAnyone, Proto{"state: JOB_STATE_RUNNING"}));
  ASSERT_EQ(running.jobs_size(), 2);
  EXPECT_EQ(running.jobs(1).id(), id);
  EXPECT_EQ(running.jobs(1).spec().problem().weights().list().values_size(), 0);
  EXPECT_EQ(Must(jobs->Get(kAnyone, id)).spec().problem().weights().list().values_size(), 5);
  EXPECT_THAT(Outcome(jobs->List(kAnyone, Proto{"state: 77"})), HasSubstr("state is 77"));
}

TEST_F(JobManagerTest, AWatchReportsMovesInTheQueueNowAndThen) {
  Add("a", both_workers);
  Add("b", both_workers);
  JobWatch watch = Watch(Add("c"));
  EXPECT_EQ(Next(watch).job().queue_position(), 2);
  EXPECT_FALSE(watch.Poll(now));
  executor->End("a");
  EXPECT_FALSE(watch.Poll(now));
  now += JobWatch::kQueueInterval;
  EXPECT_EQ(Next(watch).job().queue_position(), 1);
  executor->End("b");
  EXPECT_EQ(Next(watch).job().state(), v1::JOB_STATE_RUNNING);
}

TEST_F(JobManagerTest, AWatchGathersIterationsAndSendsHeartbeats) {
  JobWatch watch = Watch(Add("a"));
  EXPECT_TRUE(Next(watch).has_job());
  executor->Iterate("a", 3);
  EXPECT_FALSE(watch.Poll(now));
  now += JobWatch::kPollInterval;
  EXPECT_EQ(Next(watch).iterations_size(), 3);
  EXPECT_FALSE(watch.Poll(now + JobWatch::kPollInterval));
  EXPECT_EQ(watch.Poll(now + JobWatch::kHeartbeatInterval).value().ToMessage().ByteSizeLong(), 0);
}

TEST_F(JobManagerTest, AWatchEndsAfterTheWholeLogEvenOfADeletedJob) {
  const std::string id = Add("a");
  JobWatch watch = Watch(id, 10);
  executor->Iterate("a", 10 + 2 * JobWatch::kBatchSize);
  EXPECT_EQ(Outcome(jobs->Delete(kAnyone, id)), "OK");
  EXPECT_TRUE(executor->AskedToStop("a"));
  executor->End("a", "TERMINATION_CANCELLED");
  EXPECT_TRUE(watch.job().ended().stop_requested());

  EXPECT_EQ(Next(watch).iterations(0).iteration(), 11);
  EXPECT_FALSE(watch.done());
  const v1::WatchJobResponse last = Next(watch);
  EXPECT_EQ(last.iterations_size(), JobWatch::kBatchSize);
  EXPECT_EQ(last.job().state(), v1::JOB_STATE_CANCELLED);
  EXPECT_TRUE(watch.done());
}

TEST_F(JobManagerTest, WatchersThatStartApartComeToShareTheirBatches) {
  const std::string id = Add("a");
  executor->Iterate("a", 30);
  JobWatch early = Watch(id, 20);
  JobWatch late = Watch(id, 5);
  const ProgressBatches shared = early.Poll(now).value().iterations;
  EXPECT_EQ(Next(late).iterations_size(), 15);
  now += JobWatch::kPollInterval;
  EXPECT_EQ(late.Poll(now).value().iterations, shared);
}

TEST_F(JobManagerTest, ACrowdTakesTurnsWhileTheJobRunsAndMissesNothing) {
  const std::string id = Add("a");
  std::vector<JobWatch> crowd;
  while (crowd.size() < 1000) crowd.push_back(Watch(id));
  executor->Iterate("a", 3);
  EXPECT_EQ(Next(crowd[0]).iterations_size(), 3);
  executor->Iterate("a", 4);
  now += 4 * JobWatch::kPollInterval;
  EXPECT_FALSE(crowd[0].Poll(now));
  executor->End("a");
  EXPECT_EQ(Next(crowd[0]).iterations_size(), 4);
  EXPECT_TRUE(crowd[0].done());
}

TEST_F(JobManagerTest, AWatcherGetsEveryIterationEvenWithoutMemory) {
  limits.call_bytes = 0;
  Crash();
  JobWatch watch = Watch(Add("a"));
  executor->Iterate("a", 100);
  executor->End("a");
  int64_t last = 0;
  while (!watch.done()) {
    const v1::WatchJobResponse message = Next(watch);
    for (const v1::Iteration& next : message.iterations()) ASSERT_EQ(next.iteration(), ++last);
  }
  EXPECT_EQ(last, 100);
}

}  // namespace
}  // namespace scnpg::server
