#include "client/cpp/text.h"

#include <gtest/gtest.h>

namespace scnpg::client {
namespace {

TEST(TextTest, KeepsEveryLanguage) {
  const std::string text = "größe 年齢 \\ \"λ\" 🐧";
  EXPECT_TRUE(IsUtf8(text));
  EXPECT_EQ(Printable(text), text);
}

TEST(TextTest, SpellsOutWhatWouldSteerATerminal) {
  EXPECT_EQ(Printable("a\x1b[2J\r\n\x7f"), R"(a\x1b[2J\x0d\x0a\x7f)");
  EXPECT_EQ(Printable("\u009b"), R"(\xc2\x9b)");
  const std::string right_to_left_override = {'\xe2', '\x80', '\xae'};
  EXPECT_EQ(Printable(right_to_left_override), R"(\xe2\x80\xae)");
}

TEST(TextTest, SpellsOutWhatIsNotUtf8) {
  // Latin-1, a lone continuation, a cut character, an overlong one, a surrogate, and U+110000.
  for (const char* bytes :
       {"caf\xe9!", "\x80", "\xe2\x82", "\xc0\x9b", "\xed\xa0\x80", "\xf4\x90\x80\x80"}) {
    EXPECT_FALSE(IsUtf8(bytes)) << Printable(bytes);
    EXPECT_TRUE(IsUtf8(Printable(bytes)));
  }
  EXPECT_EQ(Printable("caf\xe9!"), R"(caf\xe9!)");
}

}  // namespace
}  // namespace scnpg::client
