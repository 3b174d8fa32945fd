// Tests how users' text is written into exported files.

#include <gtest/gtest.h>

#include "server/export/text_cells.h"

namespace scnpg::server {
namespace {

TEST(TextCellsTest, NamesStayTextInASpreadsheet) {
  EXPECT_EQ(CsvCell("=1+1"), "'=1+1");
  EXPECT_EQ(CsvCell("+a"), "'+a");
  EXPECT_EQ(CsvCell("-b"), "'-b");
  EXPECT_EQ(CsvCell("@c"), "'@c");
  EXPECT_EQ(CsvCell(R"(=F("x",1))"), R"csv("'=F(""x"",1)")csv");
  EXPECT_EQ(CsvCell("a-b"), "a-b");
}

TEST(TextCellsTest, ControlCharactersNeverComeOut) {
  EXPECT_EQ(CsvCell("a\x1b[2Jb"), R"(a\x1b[2Jb)");
  EXPECT_EQ(JsonString("a\x1b[2Jb\u009b"), R"("a\u001b[2Jb\u009b")");
}

}  // namespace
}  // namespace scnpg::server
