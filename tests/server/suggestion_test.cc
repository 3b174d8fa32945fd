#include "proto/suggestion.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace scnpg {
namespace {

std::string Meant(const std::string& typed) {
  const std::vector<std::string> known = {"l1",     "elastic-net", "age",
                                          "Weight", "height",      "--folds"};
  return Suggestion(typed, known).value_or("");
}

TEST(SuggestionTest, ForgivesEachKindOfSlip) {
  for (const char* typed : {"heigth", "heigt", "heightt", "heiqht", "HEIGHT"})
    EXPECT_EQ(Meant(typed), "height") << typed;
  EXPECT_EQ(Meant("elastic_net"), "elastic-net");
  EXPECT_EQ(Meant("--fold"), "--folds");
}

TEST(SuggestionTest, PrefersTheNearestAndThenABeginning) {
  EXPECT_EQ(Meant("weigt"), "Weight");
  EXPECT_EQ(Meant("elas"), "elastic-net");
}

TEST(SuggestionTest, OffersNothingThatIsFar) {
  for (const char* typed : {"", "l2", "sex", "--", "--f", "temperature"})
    EXPECT_EQ(Meant(typed), "") << typed;
  EXPECT_EQ(Meant(std::string(100'000, 'a')), "");
}

}  // namespace
}  // namespace scnpg
