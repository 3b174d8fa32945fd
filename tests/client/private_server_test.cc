// The library against the real server.

#include "scnpg/client/private_server.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <string>

#include "absl/strings/strip.h"
#include "scnpg/client/client.h"

namespace scnpg::client {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(PrivateServerTest, KeepsOthersOutAndLeavesNothingBehind) {
  auto server = PrivateServer::Start(SCNPG_SERVER_PROGRAM);
  ASSERT_TRUE(server.ok()) << server.status();
  const std::filesystem::path socket =
      std::string(absl::StripPrefix((*server)->address(), "unix:"));
  EXPECT_TRUE(is_socket(socket));
  EXPECT_EQ(status(socket.parent_path()).permissions(), std::filesystem::perms::owner_all);

  server->reset();
  EXPECT_FALSE(exists(socket.parent_path()));
}

TEST(PrivateServerTest, OutlivesItsCopyInAForkedChild) {
  auto server = PrivateServer::Start(SCNPG_SERVER_PROGRAM);
  ASSERT_TRUE(server.ok()) << server.status();
  const pid_t child = fork();
  if (child == 0) {
    server->reset();
    _exit(0);
  }
  ASSERT_EQ(waitpid(child, nullptr, 0), child);
  EXPECT_TRUE(Client((*server)->address()).GetStatus().ok());
}

TEST(PrivateServerTest, SaysWhyItCannotStart) {
  const absl::Status missing = PrivateServer::Start("/no/such/program").status();
  EXPECT_TRUE(absl::IsUnavailable(missing));
  EXPECT_THAT(std::string(missing.message()), HasSubstr("/no/such/program: No such file"));
  EXPECT_THAT(PrivateServer::Start("false").status().ToString(), HasSubstr("before it listened"));
}

// The features are x = (1, 2, 3, 4, 5) and a column of zeros. At lambda = 0.1 the lasso has the
// slope 1.15 and the intercept 0.75.
constexpr std::array<double, 5> kResponse = {2, 3, 4, 5, 7};
constexpr std::array<double, 10> kByRows = {1, 0, 2, 0, 3, 0, 4, 0, 5, 0};
constexpr std::array<uint8_t, 10> kByColumns = {1, 2, 3, 4, 5, 0, 0, 0, 0, 0};
constexpr std::array<float, 5> kNonzeros = {1, 2, 3, 4, 5};
constexpr std::array<int32_t, 5> kColumnIndices = {0, 0, 0, 0, 0};
constexpr std::array<int64_t, 6> kRowStarts = {0, 1, 2, 3, 4, 5};
constexpr std::array<int32_t, 5> kRowIndices = {0, 1, 2, 3, 4};
constexpr std::array<int64_t, 3> kColumnStarts = {0, 5, 5};

ArrayLayout Layout(v1::Order order) {
  return {.rows = 5, .features = 2, .order = order, .feature_names = {"x", "zero"}};
}

class ArrayUploadTest : public testing::TestWithParam<Upload> {};

TEST_P(ArrayUploadTest, IsSentOnceAndSolved) {
  const auto server = PrivateServer::Start(SCNPG_SERVER_PROGRAM);
  ASSERT_TRUE(server.ok()) << server.status();
  const Client client((*server)->address());
  const auto dataset = client.UploadDataset(GetParam());
  ASSERT_TRUE(dataset.ok()) << dataset.status();
  const auto again = client.UploadDataset(
      GetParam(), {.on_progress = [](const UploadProgress&) { FAIL() << "It was sent again"; }});
  EXPECT_EQ(again.value().id(), dataset->id());

  v1::JobSpec spec;
  spec.mutable_dataset()->set_id(dataset->id());
  spec.mutable_problem()->set_lambda(0.1);
  const std::string id = client.SubmitJob(spec).value().id();
  EXPECT_EQ(client.WatchJob(id).value().termination(), v1::TERMINATION_CONVERGED);
  const v1::Solution solution = client.GetResult(id).value().solutions(0);
  EXPECT_THAT(solution.coefficients().names(), ElementsAre("x"));
  EXPECT_THAT(solution.coefficients().values(), ElementsAre(DoubleNear(1.15, 1e-8)));
  EXPECT_NEAR(solution.intercept(), 0.75, 1e-8);
}

INSTANTIATE_TEST_SUITE_P(EveryLayout, ArrayUploadTest,
                         testing::Values(DenseUpload(Layout(v1::ORDER_BY_ROWS), kByRows, kResponse),
                                         DenseUpload(Layout(v1::ORDER_BY_COLUMNS), kByColumns,
                                                     kResponse),
                                         SparseUpload(Layout(v1::ORDER_BY_ROWS), kNonzeros,
                                                      kColumnIndices, kRowStarts, kResponse),
                                         SparseUpload(Layout(v1::ORDER_BY_COLUMNS), kNonzeros,
                                                      kRowIndices, kColumnStarts, kResponse)));

}  // namespace
}  // namespace scnpg::client
