#include "server/ingest/model/grid_point.h"

#include "tests/server/support.h"

namespace scnpg::server {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

GridPoints Lambdas(std::vector<double> values) {
  GridPoints grid;
  grid.values = std::move(values);
  return grid;
}

TEST(GridPointTest, TakesALambdaThatIsRoundedToThreeDigitsOrMore) {
  const GridPoints grid = Lambdas({1, 0.14321, 0.12034, 0.12001, 0});
  EXPECT_EQ(Must(PlaceAt("0.14321", grid)), 1);
  EXPECT_EQ(Must(PlaceAt("1.43e-1", grid)), 1);
  EXPECT_EQ(Must(PlaceAt("0.12", grid)), 3);
  EXPECT_EQ(Must(PlaceAt("0", grid)), 4);
  EXPECT_THAT(Outcome(PlaceAt("0.14", grid)),
              AllOf(HasSubstr("is no lambda"), HasSubstr("nearest is `at=0.14321`")));
  EXPECT_THAT(Outcome(PlaceAt("0.123", Lambdas({0.1232, 0.1229}))),
              AllOf(HasSubstr("more than one"), HasSubstr("`at=0.1229`")));
}

TEST(GridPointTest, RoundsNoSize) {
  GridPoints grid = Lambdas({0, 1, 1001});
  grid.are_sizes = true;
  EXPECT_EQ(Must(PlaceAt("1", grid)), 1);
  EXPECT_THAT(Outcome(PlaceAt("1000", grid)), HasSubstr("is no size"));
}

TEST(GridPointTest, KnowsTheWordsOnlyAfterACrossValidationThatChose) {
  GridPoints grid = Lambdas({3, 2, 1});
  EXPECT_THAT(Outcome(PlaceAt("min", grid)), HasSubstr("this fit is none"));
  grid.cross_validated = true;
  EXPECT_THAT(Outcome(PlaceAt("min", grid)), HasSubstr("made none"));
  grid.index_min = 2;
  grid.index_1se = 1;
  EXPECT_EQ(Must(PlaceAt("min", grid)), 2);
  EXPECT_EQ(Must(PlaceAt("1se", grid)), 1);
  EXPECT_THAT(Outcome(PlaceAt("lse", grid)), HasSubstr("did you mean \"1se\"?"));
  EXPECT_THAT(Outcome(PlaceAt("nan", grid)), HasSubstr("must be min, 1se or a lambda"));
}

}  // namespace
}  // namespace scnpg::server
