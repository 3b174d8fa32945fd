// Tests which candidates the options of a tuning expand to.

#include "server/task/tuning.h"

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "proto/words.h"
#include "tests/server/support.h"

namespace scnpg::server {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// `tune` is like "penalty=l1,mcp gamma=2". A penalty is filled in as a submission does.
absl::StatusOr<std::vector<Variant>> Expand(const std::string& tune, const std::string& rest = "") {
  v1::JobSpec spec = Proto{rest};
  for (const absl::string_view entry : absl::StrSplit(tune, ' ')) {
    const std::pair<std::string, std::string> sides = absl::StrSplit(entry, '=');
    v1::Tuning& tuning = *spec.mutable_cross_validation()->add_tune();
    tuning.set_option(sides.first);
    if (sides.second.empty()) continue;
    for (const absl::string_view value : absl::StrSplit(sides.second, ','))
      tuning.add_values(std::string(value));
  }
  v1::Problem& problem = *spec.mutable_problem();
  if (!problem.has_loss()) problem.mutable_loss()->mutable_squared();
  if (!problem.has_penalty()) {
    SCNPG_ASSIGN_OR_RETURN(*problem.mutable_penalty(), DefaultPenalty(spec.cross_validation()));
  }
  return VariantsOf(spec);
}

std::vector<std::string> Penalties(const std::string& tune, const std::string& rest = "") {
  std::vector<std::string> texts;
  for (const Variant& variant : Must(Expand(tune, rest))) {
    std::string& text = texts.emplace_back(KindWord(variant.problem.penalty()));
    for (const auto& [name, value] : ShapesOf(variant.problem.penalty()))
      absl::StrAppend(&text, " ", value);
  }
  return texts;
}

TEST(TuningTest, AShapeVariesOnlyThePenaltiesThatHaveIt) {
  EXPECT_THAT(Penalties("gamma=3,5 penalty=l1,mcp,log_sum,scad"),
              ElementsAre("l1", "mcp 3", "mcp 5", "log-sum 1", "scad 3", "scad 5"));
}

TEST(TuningTest, APlainShapeCarriesOver) {
  EXPECT_THAT(Penalties("penalty=l1,scad,lp,mcp", "problem { penalty { mcp { gamma: 4 } } }"),
              ElementsAre("l1", "scad 4", "lp 0.5", "mcp 4"));
}

TEST(TuningTest, APlainValueMustBeAmongTheTunedOnes) {
  EXPECT_EQ(Outcome(Expand("relax=0,.50", "problem { relax: 0.5 }")), "OK");
  EXPECT_THAT(Outcome(Expand("relax=0,1", "problem { relax: 0.5 }")), HasSubstr("`relax=0.5`"));
  EXPECT_THAT(Outcome(Expand("penalty=l1,mcp", "problem { penalty { scad {} } }")),
              HasSubstr("lacks the value of `penalty=scad`"));
  EXPECT_THAT(Outcome(Expand("gamma=3,5", "problem { penalty { mcp { gamma: 4 } } }")),
              HasSubstr("`gamma=4`"));
}

TEST(TuningTest, AShapeImpliesItsPenaltyUnlessOneIsGiven) {
  EXPECT_THAT(Penalties("l1-ratio=0.2,1"), ElementsAre("elastic-net 0.2", "elastic-net 1"));
  EXPECT_THAT(Penalties("relax=1 mu=0.5"), ElementsAre("l1-minus-l2 0.5"));
  EXPECT_THAT(Penalties("power=0.25"), ElementsAre("lp 0.25"));
  EXPECT_THAT(Penalties("epsilon=2"), ElementsAre("log-sum 2"));
  EXPECT_THAT(Penalties("ridge=0,1"), ElementsAre("l1", "l1"));
  EXPECT_THAT(Penalties("l1_ratio=0.2", "problem { penalty { sparse_group {} } }"),
              ElementsAre("sparse-group 0.2"));
}

TEST(TuningTest, EqualLossesAndPenaltiesAreOneObject) {
  const std::vector<Candidate> all = Must(CandidatesOf(Must(Expand("relax=0,1 penalty=l1,mcp"))));
  ASSERT_EQ(all.size(), 4);
  EXPECT_EQ(all[0].penalty, all[1].penalty);
  EXPECT_NE(all[1].penalty, all[2].penalty);
  EXPECT_EQ(all[0].loss, all[3].loss);
  EXPECT_EQ(all[2].relax, 0);
  EXPECT_EQ(all[3].relax, 1);
}

TEST(TuningTest, ShapesOfALossAreComparedByTheMse) {
  EXPECT_EQ(MeasureOf(Proto{"tune { option: 'delta' values: ['1', '2'] }"}), v1::MEASURE_MSE);
  EXPECT_EQ(MeasureOf(Proto{"tune { option: 'gamma' values: ['3', '4'] }"}), v1::MEASURE_DEVIANCE);
  EXPECT_THAT(Outcome(Expand("delta=1,2", R"(problem { loss { huber {} } }
                                             cross_validation { measure: MEASURE_DEVIANCE })")),
              HasSubstr("use `measure=mse`"));
}

TEST(TuningTest, RefusalsNameTheCause) {
  const std::string ten = "0,0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9";
  const std::string hundred = absl::StrCat("ridge=", ten, " relax=", ten);
  EXPECT_EQ(Must(Expand(hundred + " penalty=l1,mcp")).size(), 200);
  for (const auto& [tune, words] : std::vector<std::pair<std::string, std::string>>{
           {hundred + " penalty=l1,mcp,scad", "more than 200"},
           {"l1-raito=1", "did you mean \"l1-ratio\"?"},
           {"penalty=l1,scda", "did you mean \"scad\"?"},
           {"penalty=lasso", "did you mean \"l1\"?"},
           {"lambda=1,2", "`lambdas`"},
           {"ridge", "no values for `ridge`"},
           {"ridge=1,,2", "an empty value"},
           {"ridge=1,inf", "\"inf\" for `ridge`"},
           {"ridge=0.5,.50", "0.5 twice"},
           {"l1-ratio=1 l1_ratio=0.5", "`l1_ratio` twice"},
           {"gamma=3,4", "only with `penalty=mcp` or `penalty=scad`"},
           {"penalty=l1,l0 mu=1", "only with `penalty=l1-minus-l2`"},
           {"theta=1,2", "only with `loss=negative-binomial`"}}) {
    EXPECT_THAT(Outcome(Expand(tune)), HasSubstr(words)) << tune;
  }
  EXPECT_THAT(Outcome(CandidatesOf(Must(Expand("penalty=mcp,scad gamma=1.5")))),
              HasSubstr("scad: `gamma` is 1.5"));
}

}  // namespace
}  // namespace scnpg::server
