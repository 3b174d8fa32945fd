// The turns of users, in simulated time.

#include "server/jobs/fair_share.h"

#include <map>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "server/jobs/fair_queue.h"
#include "tests/server/support.h"

namespace scnpg::server {
namespace {

using ::testing::ElementsAre;

// The parameter, for the one test that has it, is the number of workers.
class FairShareTest : public ::testing::TestWithParam<int> {
 protected:
  void SetUp() override { Pass(0); }

  void Pass(double seconds) { shares.AdvanceTo(now += absl::Seconds(seconds)); }

  // Every user always has a job waiting, whose time is random with the user's own mean.
  void Saturate(int workers, const std::map<std::string, double>& mean_seconds, double seconds) {
    for (const auto& [user, mean] : mean_seconds) queue.Push(user, 0, user);
    std::multimap<double, std::string> ends;
    for (double time = 0; time < seconds;) {
      while (std::ssize(ends) < workers) {
        const std::string user = queue.Fronts().front();
        shares.Hold(user, 1);
        ends.emplace(time + std::exponential_distribution(1 / mean_seconds.at(user))(random), user);
      }
      const auto next = ends.extract(ends.begin());
      Pass(next.key() - std::exchange(time, next.key()));
      shares.Hold(next.mapped(), -1);
    }
  }

  std::map<std::string, double> given = {{"a", 1}, {"b", 1}, {"c", 1}};
  FairShare shares{[this](const std::string& user) { return given.at(user); }};
  FairQueue<std::string> queue{shares};
  absl::Time now = absl::UnixEpoch();
  std::mt19937 random{7};  // NOLINT(bugprone-random-generator-seed,cert-msc32-c,cert-msc51-cpp)
};

using FairShareOnWorkers = FairShareTest;

TEST_P(FairShareOnWorkers, DividesTimeByTheSharesHoweverLongTheJobsAre) {
  given = {{"a", 60}, {"b", 30}, {"c", 10}};
  Saturate(GetParam(), {{"a", 0.1}, {"b", 5}, {"c", 1}}, 2000);
  for (const auto& [user, share] : given) {
    EXPECT_NEAR(shares.WorkerSeconds(user) / (2000 * GetParam()), share / 100, 0.01) << user;
  }
}

INSTANTIATE_TEST_SUITE_P(All, FairShareOnWorkers, ::testing::Values(1, 2, 7));

TEST_F(FairShareTest, ANewcomerGoesFirstButHasSavedNothingUp) {
  queue.Push("a", 0, "a");
  shares.Hold("a", 1);
  Pass(3600);
  queue.Push("b", 0, "b");
  EXPECT_TRUE(shares.OwesWorkers("a", 1, "b"));
  shares.Hold("a", -1);
  EXPECT_THAT(queue.Fronts(), ElementsAre("b", "a"));
  shares.Hold("b", 1);
  Pass(0.01);
  EXPECT_FALSE(shares.OwesWorkers("b", 1, "a"));
  Pass(1);
  EXPECT_TRUE(shares.OwesWorkers("b", 1, "a"));
}

TEST_F(FairShareTest, NobodyOwesForWorkersThatNoOtherWanted) {
  shares.Hold("a", 1);
  shares.Hold("b", 7);
  queue.Push("b", 0, "b");
  Pass(3600);
  queue.Push("a", 0, "a");
  EXPECT_TRUE(shares.OwesWorkers("b", 3, "a"));
  shares.Hold("b", -3);
  shares.Hold("a", 3);
  EXPECT_FALSE(shares.OwesWorkers("b", 1, "a"));
}

TEST_F(FairShareTest, PrioritiesOrderOnlyOneUsersJobs) {
  given["a"] = 2;
  std::vector<FairQueue<std::string>::Ticket> tickets;
  tickets.reserve(10);
  for (int k = 0; k < 10; ++k) tickets.push_back(queue.Push("a", k, "a" + std::to_string(k)));
  const auto first = queue.Push("b", -5, "b0");
  const auto second = queue.Push("b", -5, "b1");
  EXPECT_THAT(queue.Fronts(), ElementsAre("b0", "a9"));
  EXPECT_EQ(queue.Position(first), 1);
  EXPECT_EQ(queue.Position(second), 4);
  EXPECT_EQ(queue.Position(tickets[0]), 12);
}

}  // namespace
}  // namespace scnpg::server
