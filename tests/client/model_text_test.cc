// The check of a model file's text, with limits small enough to reach exactly.

#include "client/cli/model_text.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <optional>
#include <sstream>
#include <string>

namespace scnpg::cli {
namespace {

using ::testing::HasSubstr;

// The text that is kept, or the refusal.
std::string Read(const std::string& file, const ModelLimits& limits = {}) {
  std::istringstream stream(file);
  const absl::StatusOr<ModelText> text = ReadModelText(stream, std::nullopt, limits);
  return text.ok() ? std::string(text->bytes.begin(), text->bytes.end()) : text.status().ToString();
}

TEST(ModelTextTest, EmptiesOnlyTheOutermostSolutions) {
  EXPECT_EQ(Read(R"({"a": [1], "solutions" : [{"b": "]\"]"}, [2]], "c": [3]})"),
            R"({"a": [1], "solutions" : [], "c": [3]})");
  for (const std::string file : {R"({"a": {"solutions": [1]}})", R"({"solutions2": [1]})",
                                 R"({"a": "solutions", "b": [1]})", R"({"a\"solutions": [1]})"}) {
    EXPECT_EQ(Read(file), file);
  }
}

TEST(ModelTextTest, ReadsTheSameWhereverABlockEnds) {
  for (int spaces = 65'490; spaces < 65'540; ++spaces) {
    const std::string head = std::string(spaces, ' ') + R"({"a": "\\", "solutions": [)";
    ASSERT_TRUE(Read(head + R"("\"]", [1]], "b": 2})") == head + R"(], "b": 2})") << spaces;
  }
}

TEST(ModelTextTest, AdmitsEachLimitAndNoMore) {
  const std::string file = R"({"a":[1,2],"solutions":[[3,4]]})";
  const std::string kept = R"({"a":[1,2],"solutions":[]})";
  EXPECT_EQ(Read(file, {.depth = 3, .file_bytes = 31, .kept_bytes = 26, .kept_values = 5}), kept);
  EXPECT_THAT(Read(file, {.depth = 2}), HasSubstr("more than 2 levels"));
  EXPECT_THAT(Read(file, {.file_bytes = 30}), HasSubstr("MiB, which is the limit"));
  EXPECT_THAT(Read(file, {.kept_bytes = 25}), HasSubstr("MiB outside"));
  EXPECT_THAT(Read(file, {.kept_values = 4}), HasSubstr("more than 4 values"));
}

}  // namespace
}  // namespace scnpg::cli
