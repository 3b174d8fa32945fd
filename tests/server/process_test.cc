// How the binary starts and ends.

#include <csignal>
#include <filesystem>
#include <string>

#include "tests/server/server_process.h"

namespace scnpg::server {
namespace {

using ::testing::HasSubstr;
using ::testing::MatchesRegex;

TEST(Process, AnnouncesItsPortAndEndsCleanlyOnASignal) {
  for (const int signal : {SIGTERM, SIGINT}) {
    ServerProcess server({"--listen", "localhost:0"});
    EXPECT_THAT(server.address(), MatchesRegex(R"(127\.0\.0\.1:[1-9][0-9]*)"));
    server.Signal(signal);
    EXPECT_EQ(server.Wait(), 0);
  }
}

TEST(Process, TakesFlagsBeforeVariables) {
  ServerProcess server({"--workers", "3"}, {"SCNPG_LISTEN=127.0.0.1:0", "SCNPG_WORKERS=5"});
  server.Signal(SIGTERM);
  EXPECT_EQ(server.Wait(), 0);
  EXPECT_THAT(server.log(), HasSubstr("workers=3"));
}

TEST(Process, RefusesBadUsage) {
  const auto refusal = [](const std::string& flag) {
    ServerProcess server({flag});
    if (!server.address().empty()) return std::string("it started");
    EXPECT_EQ(server.Wait(), 2);
    return server.log();
  };
  EXPECT_THAT(refusal("--listen=0.0.0.0:0"), HasSubstr("--insecure"));
  EXPECT_THAT(refusal("--listen=[::]:0"), HasSubstr("--insecure"));
  EXPECT_THAT(refusal("--listen=7420"), HasSubstr("HOST:PORT"));
  EXPECT_THAT(refusal("--listen=unix:" + std::string(200, 'x')), HasSubstr("1 to 107 bytes"));
  EXPECT_THAT(refusal("--workers=0"), HasSubstr("--workers"));
  EXPECT_THAT(refusal("--log-level=loud"), HasSubstr("--log-level"));
}

TEST(Process, DoesNotShareAnAddress) {
  const TemporaryFolder folder;
  for (const std::string& listen :
       {std::string("127.0.0.1:0"), "unix:" + (folder.path() / "100%41").string()}) {
    const ServerProcess first({"--listen", listen});
    ServerProcess second({"--listen", first.address()});
    ASSERT_EQ(second.address(), "");
    EXPECT_EQ(second.Wait(), 1);
    EXPECT_THAT(second.log(), HasSubstr(first.address() + ": Address already in use"));
  }
}

TEST(Process, ReplacesTheSocketOfAKilledServerButNoOtherFile) {
  const TemporaryFolder folder;
  const std::string address = "unix:" + (folder.path() / "socket").string();
  EXPECT_EQ(ServerProcess({"--listen", address}).address(), address);
  EXPECT_TRUE(exists(folder.path() / "socket"));
  EXPECT_EQ(ServerProcess({"--listen", address}).address(), address);

  folder.Write("file", "precious");
  EXPECT_EQ(ServerProcess({"--listen", "unix:" + (folder.path() / "file").string()}).address(), "");
  EXPECT_EQ(ReadFile(folder.path() / "file"), "precious");
}

TEST(Process, APrivateServerEndsWithItsInputAndLeavesNothing) {
  const TemporaryFolder folder;
  ServerProcess server({"--private", "--listen", "unix:" + (folder.path() / "socket").string(),
                        "--log-level", "off"},
                       {"SCNPG_WORKERS=nonsense"});
  ASSERT_NE(server.address(), "");
  server.CloseInput();
  EXPECT_EQ(server.Wait(), 0);
  EXPECT_FALSE(exists(folder.path()));
  EXPECT_EQ(server.log(), "");
}

}  // namespace
}  // namespace scnpg::server
