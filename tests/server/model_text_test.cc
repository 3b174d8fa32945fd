// The check of a model file's text, with limits small enough to reach exactly.

#include "server/ingest/model/model_text.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace scnpg::server {
namespace {

using ::testing::HasSubstr;

// The text that is kept, or the refusal.
std::string Read(std::string_view file, const ModelLimits& limits = {}, size_t block = 1000) {
  ModelTextFilter filter(limits);
  std::string text;
  for (size_t at = 0; at < file.size(); at += block) {
    const absl::StatusOr<std::string> kept = filter.Filter(file.substr(at, block));
    if (!kept.ok()) return kept.status().ToString();
    text += *kept;
  }
  return text;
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
  for (size_t block = 1; block < 50; ++block) {
    EXPECT_EQ(Read(R"({"a": "\\", "solutions": ["\"]", [1]], "b": 2})", {}, block),
              R"({"a": "\\", "solutions": [], "b": 2})");
  }
}

TEST(ModelTextTest, FindsEachSolutionWhereverABlockEnds) {
  const std::string_view file =
      R"({"a": [{}], "solutions": [{"b": [{}], "c": "}"}, 1, {}], "d": [{}]})";
  for (size_t block = 1; block < file.size(); ++block) {
    ModelTextFilter filter;
    for (size_t at = 0; at < file.size(); at += block)
      ASSERT_TRUE(filter.Filter(file.substr(at, block)).ok());
    std::vector<std::string_view> found;
    for (const auto& [begin, end] : filter.spans())
      found.push_back(file.substr(begin, end - begin));
    EXPECT_THAT(found, ::testing::ElementsAre(R"({"b": [{}], "c": "}"})", "{}"));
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
}  // namespace scnpg::server
