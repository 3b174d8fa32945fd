#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "server/ingest/files.h"
#include "server/ingest/table/cell.h"
#include "tests/server/support.h"

namespace scnpg::server {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::Optional;

absl::StatusOr<Dataset> Read(const std::string& text, const std::string& options = "") {
  return ReadDataFile({"f", text}, std::nullopt, {Proto{options}, {}});
}

std::string NotesOf(const Dataset& dataset) {
  std::string all;
  for (const v1::Note& note : dataset.notes.List()) all += note.text() + "\n";
  return all;
}

TEST(Cell, ReadsNumbersAsPeopleWriteThem) {
  const std::vector<std::pair<std::string, double>> by_point = {{"1,234.5", 1234.5},
                                                                {"1'234'567", 1234567},
                                                                {"12,34,567", 1234567},
                                                                {"1\u202F234", 1234},
                                                                {"−2.5", -2.5},
                                                                {"-$1,000", -1000},
                                                                {"($3.50)", -3.5},
                                                                {"12.3%", 0.123},
                                                                {"+.5E1", 5},
                                                                {"1,200.50-", -1200.5},
                                                                {"5 €", 5}};
  for (const auto& [text, value] : by_point) {
    EXPECT_THAT(ParseCell(text, v1::DECIMAL_POINT), Optional(value)) << text;
  }
  EXPECT_THAT(ParseCell("-1.234.567,5", v1::DECIMAL_COMMA), Optional(-1234567.5));
  EXPECT_THAT(ParseCell("1,5e-3", v1::DECIMAL_COMMA), Optional(0.0015));
  for (const char* text : {"1,2,3", "31.1.2024", "0x10", "1-2", "2-", "-1.5-", "--1", "%", "$",
                           "(1)", "1 2", "1e", ","}) {
    EXPECT_FALSE(IsNumber(text)) << text;
  }
  EXPECT_EQ(ParseCell("0,123", v1::DECIMAL_POINT), std::nullopt);
}

TEST(Table, IsTheSameHoweverItIsWritten) {
  for (const char* text : {
           "a,b,y\n1.5,2,3\n4,1005,6\n",
           "a;b;y\r\n1,5;2;3\r\n4;1.005;6",
           "a\tb\ty\r1.5\t2\t3\r4\t1,005\t6\r",
           " a | b | y \n 1.5 | 2 | 3 \n 4 | 1 005 | 6 \n",
           "a    b  y\n1,5    2  3\n  4 1005  6\n",
           "\"a\",\"b\",\"y\"\n\"1,5\",\"2\",\"3\"\n\"4\",\"1005\",\"6\"\n",
           "Report of 2024\n\na,b,y\n\n1.5,2,3\n,,\n4,1005,6\n\n",
           "Report,,\nby me, today,\n,,\na,b,y\n1.5,2,3\n4,1005,6\n",
           "One, two, three\n\na,b,y\n1.5,2,3\n4,1005,6\n",
           "sep=;\na;b;y;\n1.5;2;3;\n4;1005;6;\n",
           ",a,b,y\n0,1.5,2,3\n1,4,1005,6\n",
           "\"a\" \"b\" \"y\"\n\"Ann Lee\" 1.5 2 3\n\"Bo\" 4 1005 6\n",
           "# made by numpy\n# a b y\n1.5 2 3\n# a remark\n4 1005 6\n",
           "# a,b,y\n1.5,2,3\n4,1005,6\n\x1A",
       }) {
    SCOPED_TRACE(text);
    const absl::StatusOr<Dataset> table = Read(text);
    ASSERT_EQ(Outcome(table), "OK");
    EXPECT_EQ(RowsOf(table->features), (Rows{{1.5, 2}, {4, 1005}}));
    EXPECT_THAT(table->feature_names, ElementsAre("a", "b"));
    EXPECT_THAT(table->response, ElementsAre(3, 6));
  }
}

TEST(Table, TellsAHeaderFromData) {
  const auto has_header = [](const std::string& text) {
    return Must(Read(text, "missing: MISSING_MEAN")).dialect->header();
  };
  EXPECT_FALSE(has_header("1,2,3\n4,5,6\n"));
  EXPECT_FALSE(has_header("0.5,R\n0.25,M\n0.1,R\n"));
  EXPECT_FALSE(has_header("NA,2,3\n4,5,6\n7,8,9\n"));
  EXPECT_FALSE(has_header("a,x\nb,x\na,z\n"));
  EXPECT_TRUE(has_header("kind,size\na,x\nb,x\na,z\n"));
  EXPECT_TRUE(has_header("2019,2020,2021,y\n.5,.2,.1,7\n.3,.9,.4,8\n"));
  EXPECT_TRUE(has_header(",0,1\n0,.5,.2\n1,.3,.9\n"));
  EXPECT_TRUE(has_header("0,1,2,3,4,5\n.5,.2,.1,7,3,1\n.3,.9,.4,8,2,2\n"));
}

TEST(Table, NamesTheOptionForWhatIsAmbiguous) {
  for (const auto& [text, flag, option] : std::vector<std::array<std::string, 3>>{
           {"1,oops,7\n4,5,6\n7,8,9\n", "header=false", "dialect { header: true }"},
           {"0,1,2\n.5,.2,.1\n.3,.9,.4\n", "header=true", "dialect { header: false }"},
           {"a;y\n1.234;1\n567;2\n", "decimal=", "dialect { decimal: DECIMAL_COMMA }"},
           {"a\ty\n1,234\t1\n2,567\t2\n", "decimal=", "dialect { decimal: DECIMAL_POINT }"},
           {"a,y\n2,1\n3,2\n5more,3\n", "categorical=a", "categorical: 'A'"},
           {"a,y\n1 kg,1\n2.5 kg,2\n3kg,3\n4 kg,4\n5 kg,5\n", "with a unit", "categorical: 'a'"},
           {"a,y\n2,1\n3,2\n-,3\n", "missing_words",
            "dialect { missing_words: '-' } missing: MISSING_DROP"},
           {"a,y\n\x81,1\nb,2\n", "`encoding", "dialect { encoding: 'latin1' }"},
       }) {
    EXPECT_THAT(Outcome(Read(text)), HasSubstr(flag)) << text;
    EXPECT_EQ(Outcome(Read(text, option)), "OK") << text;
  }
}

TEST(Table, RefusesAFaultAtItsPlace) {
  for (const auto& [text, complaint] : std::vector<std::pair<std::string, std::string>>{
           {"a,y\n1,2\n3,4\n5x,6\n", R"(f line 4, column "a": "5x" is not a number)"},
           {"a,y\n1,2\n3,4\n-inf,6\n", R"("-inf" is not finite)"},
           {"a;y\n1.5;2\n3,5;4\n", "has a decimal comma, but the mark is a point, as in \"1.5\""},
           {"a,b,y\n1,2,3\n4,5\n6,7,8\n9,9,9\n",
            "f line 3 has 2 cells, but the table has 3 columns"},
           {"1,2\n4,5,6\n6,7,8\n9,9,9\n", "f line 1"},
           {"a,y\n1,2\n3,4\n5,6\n\"7,8\n", "f line 5: a quote opens a cell and is never closed"},
           {"a,y\n", "has a header but no rows"},
           {"a,y\n1,2\nNA,4\n5,\n", "2 values are missing, the first at line 3, column \"a\""},
       }) {
    EXPECT_THAT(Outcome(Read(text)), HasSubstr(complaint)) << text;
  }
}

TEST(Table, LearnsWhatOnlyItsLastRowShows) {
  std::string rows;
  for (int i = 0; i < 20'000; ++i) rows += i < 400 ? "7;1.234;1\n" : "x;1.234;2\n";
  const Dataset table = Must(Read("code;size;y\n" + rows + "Z\xFCrich;0,5;3\n"));
  EXPECT_THAT(table.feature_names, ElementsAre("code=7", "code=x", "code=Zürich", "size"));
  EXPECT_THAT(RowsOf(table.features).front(), ElementsAre(1, 0, 0, 1234));
  EXPECT_THAT(NotesOf(table),
              AllOf(HasSubstr("Windows-1252"), HasSubstr("some numbers but more words")));
}

TEST(Table, CodesWordsInTheOrderOfTheAlphabet) {
  const Dataset table =
      Must(Read("gene,note,ill\nAa,\"b, \"\"c\"\"\nd\",TRUE\nAA,e,false\nAa,e,True\n"));
  EXPECT_THAT(table.feature_names, ElementsAre("gene=AA", "gene=Aa", "note=b, \"c\"\nd", "note=e"));
  EXPECT_EQ(RowsOf(table.features), (Rows{{0, 1, 1, 0}, {1, 0, 0, 1}, {0, 1, 0, 1}}));
  EXPECT_THAT(NotesOf(table), HasSubstr("\"AA\" and \"Aa\" are two levels"));
  EXPECT_THAT(table.label_names, ElementsAre("false", "TRUE"));
  EXPECT_THAT(table.response, ElementsAre(1, 0, 1));
}

TEST(Table, PicksColumnsByNameInAnyCaseOrByPosition) {
  const std::string text = "Größe,w,junk,a,a\n1,2,?,3,4\n5,6,x,7,8\n";
  const Dataset table = Must(Read(text, "target: 'GRÖßE' side_columns: 'W' drop: '3'"));
  EXPECT_THAT(table.feature_names, ElementsAre("a", "a.5"));
  EXPECT_THAT(table.response, ElementsAre(1, 5));
  EXPECT_THAT(table.side_values, ElementsAre(2, 6));
  EXPECT_THAT(Outcome(Read(text, "target: 'b'")),
              HasSubstr("no column \"b\" for `target`; the columns are \"Größe\", \"w\""));
  EXPECT_THAT(Outcome(Read(text, "target: 'w' drop: 'w'")), HasSubstr("also named for `drop`"));
}

TEST(Table, DropsOrFillsMissingValuesAndSaysSo) {
  const std::string text = "a,k,y\n1,x,1\nnull,?,2\n9,z,#N/A\n3,x,4\n";
  const Dataset dropped = Must(Read(text, "missing: MISSING_DROP"));
  EXPECT_EQ(RowsOf(dropped.features), (Rows{{1, 1}, {3, 1}}));
  EXPECT_THAT(NotesOf(dropped), HasSubstr("left out 2 of 4 rows"));
  const Dataset filled = Must(Read(text, "missing: MISSING_MEAN"));
  EXPECT_THAT(filled.feature_names, ElementsAre("a", "k=NA", "k=x"));
  EXPECT_EQ(RowsOf(filled.features), (Rows{{1, 0, 1}, {2, 1, 0}, {3, 0, 1}}));
  EXPECT_THAT(NotesOf(filled), HasSubstr("filled 1 missing value of \"a\" with the mean, 2"));
}

TEST(Table, WarnsOfIdentifiersAndDates) {
  std::string text = "n,user_id,when,packed,name,humid,y\n";
  for (int i = 0; i < 25; ++i) {
    absl::StrAppendFormat(&text, "%d,%d,2024-01-%02d,202401%02d,p%d,%d,1\n", i, i * i, i % 3 + 1,
                          i % 3 + 1, i, i * i);
  }
  EXPECT_THAT(
      NotesOf(Must(Read(text))),
      AllOf(HasSubstr("\"n\" looks like an identifier; leave it out with `drop=n`"),
            HasSubstr("\"user_id\" looks like an id"), HasSubstr("\"when\" looks like a date"),
            HasSubstr("\"packed\" looks like a date"), HasSubstr("\"name\" looks like an id"),
            Not(HasSubstr("\"humid\" looks"))));
  EXPECT_THAT(Must(Read("x,y\n1,2\n2,3\n3,5\n")).notes.List(), IsEmpty());
}

TEST(Table, IsReadAsItsTrainingDataWas) {
  const Dataset training =
      Must(Read("id,y,size,code\n1,no,2,7a\n2,yes,4,8\n3,no,6,7a\n", "target: 'y' drop: 'id'"));
  Reading reading{Proto{"missing: MISSING_MEAN"}, {}, Role::kPrediction};
  *reading.file.mutable_coding() = *training.coding;
  for (const char* text : {"CODE;extra;Size\n8;?;\n", "9,yes,NA,8\n", "9,NA,8\n", "NA,8\n"}) {
    const Dataset test = Must(ReadDataFile({"f", text}, std::nullopt, reading));
    EXPECT_THAT(test.feature_names, ::testing::UnorderedElementsAre("size", "code=8")) << text;
    EXPECT_THAT(RowsOf(test.features)[0], ::testing::UnorderedElementsAre(4, 1)) << text;
  }
  EXPECT_THAT(Outcome(ReadDataFile({"f", "size,other\n1,2\n"}, std::nullopt, reading)),
              HasSubstr("the training data's column \"code\" is missing"));
}

}  // namespace
}  // namespace scnpg::server
