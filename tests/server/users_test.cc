#include "server/access/users.h"

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "server/store/dataset_id.h"
#include "tests/server/support.h"

namespace scnpg::server {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

const std::string kFirst = "0123456789abcdef-first";
const std::string kSecond = "0123456789abcdef-second";

TEST(UsersFile, HasSettingsHashesAndComments) {
  const UsersFile file = ParseUsersFile(
      "\xEF\xBB\xBF# The department\r\n\r\n"
      "ann@lab\t" +
      kFirst +
      " max-stored=1.5gb share=2 admin max-queued=7 # The head\r\n"
      "bo sha256:" +
      absl::BytesToHexString(Sha256(kSecond)));
  EXPECT_TRUE(file.faults.empty());
  EXPECT_EQ(file.users.at(Sha256(kFirst)), (User{"ann@lab", true, 2, 7, int64_t{3} << 29}));
  EXPECT_EQ(file.users.at(Sha256(kSecond)), User{.name = "bo"});
}

TEST(UsersFile, NamesABadLineWithoutQuotingItAndKeepsTheRest) {
  const std::string good = "ann " + kFirst + " share=2\n";
  const std::vector<std::pair<std::string, std::string>> faults = {
      {kSecond, "a name and a token"},
      {"bo short", "at least 16"},
      {"b\"o " + kSecond, "a name may have"},
      {"bo sha256:12", "64 hexadecimal"},
      {"bo sha256:" + absl::BytesToHexString(Sha256("")), "empty token"},
      {"bo " + kSecond + " " + kSecond, "there may be only"},
      {"bo " + kSecond + " share=nan", "share must"},
      {"bo " + kSecond + " share=0", "share must"},
      {"bo " + kSecond + " max-queued=-1", "max-queued must"},
      {"bo " + kSecond + " max-stored=", "max-stored must"},
      {"bo " + kSecond + " max-stored=1e30TB", "max-stored must"},
      {"ann " + kSecond + " admin", "other settings"},
      {"bo max-stored=500GB", "a setting where its token"}};
  for (const auto& [line, cause] : faults) {
    const UsersFile file = ParseUsersFile(good + line);
    ASSERT_EQ(file.faults.size(), 1) << line;
    EXPECT_THAT(Outcome(file.faults[0]),
                AllOf(HasSubstr("line 2"), HasSubstr(cause), Not(HasSubstr(kSecond))));
    EXPECT_EQ(file.users.size(), 1) << line;
  }
}

TEST(UsersFile, GivesAUsersSettingsToEachOfTheirTokens) {
  const UsersFile file = ParseUsersFile("ann " + kFirst + "\nann " + kSecond + " share=2");
  EXPECT_EQ(file.users.at(Sha256(kFirst)).share, 2);
  EXPECT_EQ(file.users.at(Sha256(kSecond)).share, 2);
}

TEST(UsersFile, GivesATokenOfTwoUsersToNeither) {
  EXPECT_TRUE(ParseUsersFile("ann " + kFirst + " admin\nbo " + kFirst).users.empty());
}

TEST(Users, WithdrawATokenOnlyIfItHasLostARight) {
  const TemporaryFolder folder;
  folder.Write("users", "ann " + kFirst + " admin\nbo " + kSecond);
  const auto users = Must(Users::Open(folder.path() / "users"));
  const auto identify = [&](const std::string& token) { return users->Identify(Sha256(token)); };
  const Caller ann = identify(kFirst).value_or(kAnyone);
  const Caller bo = identify(kSecond).value_or(kAnyone);
  EXPECT_TRUE(ann.MaySee("bo") && ann.MaySee("") && bo.MaySee("bo"));
  EXPECT_FALSE(bo.MaySee("ann") || bo.MaySee(""));

  folder.Write("users", "ann " + kFirst + "\nbo " + kSecond + " share=3");
  EXPECT_FALSE(identify(kFirst).value_or(kAnyone).MaySee("bo"));
  EXPECT_THAT(Outcome(ann.CheckToken()), HasSubstr("UNAUTHENTICATED"));
  EXPECT_EQ(Outcome(bo.CheckToken()), "OK");
  EXPECT_EQ(users->ShareOf("bo"), 3);

  folder.Write("users", "ann " + kFirst + " admn");
  EXPECT_FALSE(identify(kFirst) || identify(kSecond));
  EXPECT_THAT(Outcome(bo.CheckToken()), HasSubstr("UNAUTHENTICATED"));
}

}  // namespace
}  // namespace scnpg::server
