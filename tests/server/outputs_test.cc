// Lists with several columns, models with several outputs, and the size of a baseline hazard.

#include <cmath>
#include <string>
#include <vector>

#include "server/ingest/arrays.h"
#include "server/ingest/lists.h"
#include "server/task/baselines.h"
#include "server/task/model.h"
#include "server/task/values.h"
#include "tests/server/support.h"

namespace scnpg::server {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

using Names = std::vector<std::string>;

List ListIn(const std::string& text) { return Must(ReadList({"f", text}, {}, {})); }

TEST(Lists, HoldOneColumnAfterAnother) {
  for (const char* text : {"1 2\n3 4\n5 6\n", "1, 2\n3, 4\n5, 6", "a;b\n1;2\n3;4\n5;6\n",
                           "id,a,b\nx,1,2\ny,3,4\nz,5,6\n"}) {
    const List list = ListIn(text);
    EXPECT_THAT(list.values, ElementsAre(1, 3, 5, 2, 4, 6)) << text;
    EXPECT_EQ(list.width(), 2) << text;
  }
}

TEST(Lists, UnwrapOnlyPlainNumbersThatHaveAnotherLength) {
  List plain = ListIn("1 2\n3 4\n5 6\n");
  plain.UnwrapUnlessItHas(3);
  EXPECT_EQ(plain.width(), 2);
  plain.UnwrapUnlessItHas(6);
  EXPECT_THAT(plain.values, ElementsAre(1, 2, 3, 4, 5, 6));
  List table = ListIn("a,b\n1,2\n3,4\n5,6\n");
  table.UnwrapUnlessItHas(6);
  EXPECT_EQ(table.width(), 2);
  EXPECT_EQ(ListIn("1 2\n3\n4 5\n").width(), 1);
}

TEST(Lists, LoseARowFromEachColumn) {
  std::vector<double> values = {1, NAN, 3, 4, 5, 6, 7, NAN};
  const std::vector<int64_t> gaps = RowsWithGaps(values, 2);
  EXPECT_THAT(gaps, ElementsAre(1, 3));
  EraseRows(gaps, values, 2);
  EXPECT_THAT(values, ElementsAre(1, 3, 5, 7));
}

TEST(Lists, GoByPositionUnlessTheyNameEveryOutput) {
  const Names outputs = {"a", "b", "c"};
  EXPECT_THAT(PlacesOfOutputs(outputs, Names{"C", "a", "b"}), ElementsAre(1, 2, 0));
  EXPECT_THAT(PlacesOfOutputs(outputs, Names{"y0", "y1", "y2"}), ElementsAre(0, 1, 2));
}

TEST(RawResponses, MustFillTheirColumns) {
  const auto read = [](const std::vector<double>& response) {
    return Outcome(ReadDenseArray(Proto{"row_count: 2 feature_count: 1"},
                                  {Bytes<double>({1, 2}), Bytes(response), "", "", 2}, {}));
  };
  EXPECT_EQ(read({1, 2, 3, 4}), "OK");
  EXPECT_THAT(read({1, 2}), HasSubstr("2 numbers for 2 rows of 2 responses"));
  EXPECT_THAT(read({1, 2, NAN, 4}), HasSubstr("row 1 of column 2"));
}

TEST(SentModels, MustAgreeWithTheirOutputs) {
  const auto check = [](const std::string& loss, const std::string& rest) {
    return Outcome(CheckModel(Proto{"feature_count: 1 loss { " + loss + " {} } " + rest}));
  };
  const std::string two = "outputs: ['a', 'b'] intercepts: [0, 1] ";
  const std::string pair = "coefficients { indices: [0, 0] values: [1, 2] outputs: ";
  EXPECT_EQ(check("squared", two + pair + "[0, 1] }"), "OK");
  EXPECT_THAT(check("squared", two + pair + "[1, 1] }"), HasSubstr("must ascend"));
  EXPECT_THAT(check("squared", two + pair + "[0, 2] }"), HasSubstr("coefficients.outputs"));
  EXPECT_THAT(check("squared", "outputs: ['a', 'b']"), HasSubstr("model.intercepts"));
  EXPECT_THAT(check("poisson", two), HasSubstr("the poisson loss cannot have"));
  EXPECT_THAT(check("multinomial", ""), HasSubstr("0 names"));
  EXPECT_THAT(check("cox", "baselines { times: 1 }"), HasSubstr("as many log_hazards"));
}

v1::Result WithBaselines(const Names& strata, int64_t most_steps) {
  const std::vector<double> times = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
  const std::vector<BaselineHazard> baselines = {{strata.empty() ? 0.0 : 1.0, times, times}};
  v1::Result result;
  AddBaselines(baselines, strata, most_steps, result);
  return result;
}

TEST(Baselines, AreWholeUpToTheLimit) {
  const v1::Result result = WithBaselines({"no events", "b"}, 11);
  EXPECT_THAT(result.baselines(0).times(), IsEmpty());
  EXPECT_EQ(result.baselines(1).stratum(), "b");
  EXPECT_EQ(result.baselines(1).times_size(), 11);
  EXPECT_THAT(result.warnings(), IsEmpty());
}

TEST(Baselines, KeepEvenStepsAndBothEndsPastTheLimit) {
  const v1::Result result = WithBaselines({}, 4);
  EXPECT_THAT(result.baselines(0).times(), ElementsAre(1, 4, 7, 10, 11));
  EXPECT_THAT(result.baselines(0).log_hazards(), ElementsAre(1, 4, 7, 10, 11));
  EXPECT_EQ(result.warnings(0).reason(), "coarse_baseline");
}

TEST(Baselines, AreLeftOutForTooManyStrata) {
  const v1::Result result = WithBaselines({"a", "b"}, 4);
  EXPECT_THAT(result.baselines(), IsEmpty());
  EXPECT_THAT(result.warnings(0).text(), HasSubstr("2 strata are too many"));
}

}  // namespace
}  // namespace scnpg::server
