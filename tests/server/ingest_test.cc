#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "server/base/text.h"
#include "server/ingest/arrays.h"
#include "server/ingest/files.h"
#include "server/ingest/lists.h"
#include "server/ingest/synthetic.h"
#include "tests/server/support.h"

namespace scnpg::server {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

absl::StatusOr<Dataset> Read(const std::string& bytes, const Limits& limits = {}) {
  return ReadDataFile({"f", bytes}, std::nullopt, {{}, {limits, {}}});
}

absl::StatusOr<Dataset> ReadWithResponse(const std::string& bytes, const std::string& response) {
  return ReadDataFile({"f", bytes}, File{"r", response}, {});
}

using Setting = int (*)(archive*);

std::string Pack(Setting format, Setting filter,
                 const std::vector<std::pair<std::string, std::string>>& files) {
  std::string packed(kMiB, '\0');
  size_t size = 0;
  archive* writer = archive_write_new();
  format(writer);
  filter(writer);
  archive_write_open_memory(writer, packed.data(), packed.size(), &size);
  for (const auto& [name, content] : files) {
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, name.c_str());
    archive_entry_set_filetype(entry, name.ends_with('/') ? AE_IFDIR : AE_IFREG);
    archive_write_header(writer, entry);
    archive_write_data(writer, content.data(), content.size());
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  return packed.substr(0, size);
}

std::string Compress(Setting filter, const std::string& content) {
  return Pack(archive_write_set_format_raw, filter, {{"data", content}});
}

template <typename T>
std::string BigEndian(const std::vector<T>& numbers) {
  std::string bytes = Bytes(numbers);
  for (auto at = bytes.begin(); at != bytes.end(); at += sizeof(T))
    std::reverse(at, at + sizeof(T));
  return bytes;
}

template <typename T>
std::string Idx(char type, const std::vector<uint32_t>& sizes, const std::vector<T>& values) {
  return std::string{0, 0, type, static_cast<char>(sizes.size())} + BigEndian(sizes) +
         BigEndian(values);
}

TEST(Libsvm, ReadsOneTableHoweverItIsWritten) {
  for (const char* text : {
           "1 1:0.5 3:2\n-1\n1 2:-3\n",
           "+1 1:.5 3:+2\n-1.0 \n1e0 2:-3",
           "1 1:0.5 3:2\r\n-1\r\n1 2:-3\r\n",
           "1 1:0.5 3:2\r-1\r1 2:-3\r",
           "\xEF\xBB\xBF\t1\t1:0.5  3:2 \n\n-1\n \n1 2:-3\n\n",
           "# a, b\n1 1:0.5 3:2 # 4:1\n-1#\n1 2:-3\n",
           "1 qid:7 3:2 1:0.5\n-1 qid:7\n1 qid:8 2:-3 1:0\n",
           "1 0:0.5 2:2\n-1\n1 1:-3\n",
       }) {
    SCOPED_TRACE(Quoted(text));
    const Dataset dataset = Must(Read(text));
    EXPECT_EQ(dataset.format, "libsvm");
    EXPECT_EQ(RowsOf(dataset.features), (Rows{{0.5, 0, 2}, {0, 0, 0}, {0, -3, 0}}));
    EXPECT_THAT(dataset.response, ElementsAre(1, -1, 1));
  }
}

TEST(Libsvm, NamesFeaturesByTheirWrittenIndex) {
  EXPECT_EQ(Must(Read("1 1:1 2:1")).FeatureName(1), "x2");
  EXPECT_EQ(Must(Read("1 0:1 2:1")).FeatureName(1), "x1");
}

TEST(Libsvm, MayHaveNoLabels) {
  const Dataset dataset = Must(Read("1:4\n2:5\n"));
  EXPECT_EQ(RowsOf(dataset.features), (Rows{{4, 0}, {0, 5}}));
  EXPECT_TRUE(dataset.response.empty());
}

TEST(Libsvm, NamesTheLineAndTheFault) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"1 2:1 1:1 2:3", "INVALID_DATA: f line 3: the index 2 is given twice"},
      {"1 1:nan", "INVALID_DATA: f line 3: the value in \"1:nan\" is not a finite number"},
      {"1 1:-inf", "INVALID_DATA: f line 3: the value in \"1:-inf\""},
      {"1 1:1e999", "INVALID_DATA: f line 3: the value in \"1:1e999\""},
      {"1 1:0,5", "INVALID_DATA: f line 3: the value in \"1:0,5\""},
      {"1 1:", "INVALID_DATA: f line 3: the value in \"1:\""},
      {"1 1:\xff\x1b", R"(INVALID_DATA: f line 3: the value in "1:\xff\x1b")"},
      {"1 7", "INVALID_DATA: f line 3: \"7\" is not index:value"},
      {"1 -1:2", "INVALID_DATA: f line 3: \"-1:2\" is not index:value"},
      {"1 1:" + std::string(5000, '1'), "INVALID_DATA: f line 3: \"(a word of over 2000 bytes)\""},
      {"yes 1:1", "INVALID_DATA: f line 3: the label \"yes\" is not a finite number"},
      {"inf 1:1", "INVALID_DATA: f line 3: the label \"inf\""},
      {"1:1", "INVALID_DATA: f line 3: every row must begin with a label or none may"},
      {"1 9000000000:1", "TOO_LARGE: f line 3: the index in \"9000000000:1\" is above the limit"},
      {"1 99999999999999999999:1", "TOO_LARGE: f line 3: the index in"},
      {"1 90000000:1", "TOO_LARGE: f line 3: 2 rows of 90000000 features need about"},
  };
  for (const auto& [line, error] : cases) {
    EXPECT_THAT(Outcome(Read("1 1:1\r\n\n" + line)), StartsWith(error));
  }
}

// Writes a row with its entries in random order, and with random separators.
std::string WriteRow(double label, const std::vector<double>& row, int first_index,
                     std::mt19937_64& random) {
  std::vector<int> order(row.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::shuffle(order, random);
  std::string line = FormatNumber(label);
  for (const int j : order) {
    if (row[j] == 0) continue;
    absl::StrAppendFormat(&line, "%s%d:%s", random() % 4 == 0 ? "\t " : " ", j + first_index,
                          FormatNumber(row[j]));
  }
  return line + (random() % 2 == 0 ? "\r\n" : " # note\n");
}

// The files are large enough for words and line ends to straddle the reader's buffer.
TEST(Libsvm, RoundTripsRandomMatrices) {
  for (int seed = 0; seed < 4; ++seed) {
    std::mt19937_64 random(seed);
    std::normal_distribution<double> normal;
    Rows rows(3000, std::vector<double>(20 + seed));
    std::vector<double> labels;
    std::string text;
    for (std::vector<double>& row : rows) {
      for (double& value : row) {
        if (random() % 2 == 0) value = normal(random) * std::exp(10 * normal(random));
      }
      text += WriteRow(labels.emplace_back(normal(random)), row, seed % 2, random);
    }
    const Dataset dataset = Must(Read(text));
    EXPECT_TRUE(RowsOf(dataset.features) == rows) << "seed " << seed;
    EXPECT_TRUE(dataset.response == labels) << "seed " << seed;
    EXPECT_THAT(Outcome(Read(text + "x")), HasSubstr("f line 3001:"));
  }
}

TEST(Idx, FlattensImagesAndKeepsBytes) {
  const Dataset dataset = Must(ReadWithResponse(
      Idx<uint8_t>(0x08, {2, 2, 2}, {1, 2, 3, 4, 5, 6, 7, 255}), Idx<uint8_t>(0x08, {2}, {9, 0})));
  EXPECT_EQ(RowsOf(dataset.features), (Rows{{1, 2, 3, 4}, {5, 6, 7, 255}}));
  EXPECT_EQ(dataset.features.size_bytes(), 8);
  EXPECT_THAT(dataset.response, ElementsAre(9, 0));
  EXPECT_EQ(dataset.FeatureName(0), "x0");
}

TEST(Idx, ReadsEveryType) {
  for (const std::string& file :
       {Idx<int8_t>(0x09, {1, 2}, {-3, 100}), Idx<int16_t>(0x0B, {1, 2}, {-3, 100}),
        Idx<int32_t>(0x0C, {1, 2}, {-3, 100}), Idx<float>(0x0D, {1, 2}, {-3, 100}),
        Idx<double>(0x0E, {1, 2}, {-3, 100})}) {
    EXPECT_EQ(RowsOf(Must(Read(file)).features), (Rows{{-3, 100}}));
  }
}

TEST(Idx, RoundTripsAcrossBuffers) {
  std::mt19937_64 random(1);
  Rows rows(1, std::vector<double>(100'000));
  std::ranges::generate(rows[0], [&] { return std::normal_distribution<double>()(random); });
  EXPECT_TRUE(RowsOf(Must(Read(Idx(0x0E, {1, 100'000}, rows[0]))).features) == rows);
}

TEST(Idx, RefusesWhatDoesNotAddUp) {
  const std::string good = Idx<uint8_t>(0x08, {2, 2}, {1, 2, 3, 4});
  EXPECT_THAT(Outcome(Read(good.substr(0, 9))), HasSubstr("f: the IDX header is cut short"));
  EXPECT_THAT(Outcome(Read(good.substr(0, 15))), HasSubstr("ends after 3 of the 4 values"));
  EXPECT_THAT(Outcome(Read(good + "x")), HasSubstr("goes on after the 4 values"));
  EXPECT_THAT(Outcome(Read(Idx<uint8_t>(0x08, {2}, {1, 2}))), HasSubstr("`labels`"));
  EXPECT_THAT(Outcome(Read(Idx<float>(0x0D, {2, 2}, {1, NAN, 2, 3}))),
              HasSubstr("row 1, column \"x1\""));
  EXPECT_THAT(Outcome(Read(Idx<uint8_t>(0x08, {1, ~0U, ~0U, ~0U}, {}))), StartsWith("TOO_LARGE"));
  EXPECT_THAT(Outcome(ReadWithResponse(good, good)), HasSubstr("r: this IDX file has 2 numbers"));
  EXPECT_THAT(Outcome(ReadWithResponse(good, "1 2 3")), HasSubstr("r holds 3 values, but f has 2"));
}

TEST(Values, MayBeInfiniteUnlessTheyAreAResponse) {
  List list = ResponseOf("v", Must(ReadValuesFile({"v", "1, 2\r\ninf\t-4 # no\n\n"}, {})));
  list.UnwrapUnlessItHas(4);
  EXPECT_THAT(list.values, ElementsAre(1, 2, INFINITY, -4));
  EXPECT_EQ(Outcome(ReadValuesFile({"v", "1\nnan\n"}, {})),
            "INVALID_DATA: v row 2: the value is missing, and a list may have no gaps");
  EXPECT_EQ(Outcome(ReadWithResponse("1 1:1\n1 1:2\n", "1\ninf\n")),
            "INVALID_DATA: r: row 2 is inf, but must be a finite number");
}

TEST(Files, MayBeCompressed) {
  const std::string text = "1 1:2\n-1 2:3\n";
  std::vector<std::string> files = {
      Pack(archive_write_set_format_zip, archive_write_add_filter_none,
           {{"d/", ""}, {"d/data", text}, {"__MACOSX/d/._data", "attributes"}})};
  for (const Setting filter : {archive_write_add_filter_gzip, archive_write_add_filter_bzip2,
                               archive_write_add_filter_xz, archive_write_add_filter_zstd}) {
    files.push_back(Compress(filter, text));
  }
  for (const std::string& file : files) {
    EXPECT_EQ(RowsOf(Must(Read(file)).features), (Rows{{2, 0}, {0, 3}})) << Quoted(file);
  }
}

TEST(Files, AreRefusedIfCutShortOrTooLargeOnceExpanded) {
  std::string text;
  for (int i = 0; i < 100'000; ++i) absl::StrAppendFormat(&text, "1 1:%d\n", i);
  for (const Setting filter : {archive_write_add_filter_gzip, archive_write_add_filter_bzip2,
                               archive_write_add_filter_xz, archive_write_add_filter_zstd}) {
    const std::string file = Compress(filter, text);
    EXPECT_THAT(Outcome(Read(file.substr(0, file.size() * 3 / 4))),
                StartsWith("INVALID_DATA: f is damaged or cut short"));
    EXPECT_EQ(
        Outcome(Read(file, {.expanded_bytes = 500'000})),
        "TOO_LARGE: f expands to more than this server's limit of 500000 bytes (--max-expanded)");
  }
}

TEST(Files, GzipMayHaveSeveralStreamsButNoWrongChecksum) {
  std::string file = Compress(archive_write_add_filter_gzip, "1 1:2\n");
  EXPECT_EQ(Must(Read(file + file + std::string(9, 0))).features.rows(), 2);
  ++file[file.size() - 8];
  EXPECT_THAT(Outcome(Read(file)), StartsWith("INVALID_DATA: f is damaged"));
}

TEST(Files, MayBeUtf16InEitherByteOrder) {
  std::vector<char16_t> text = {u'\uFEFF'};
  const std::u16string line = u"1 1:2 # \U0001F600!\r\n";
  for (int i = 0; i < 20'000; ++i) text.insert(text.end(), line.begin(), line.end());
  for (const std::string& file :
       {Bytes(text), BigEndian(text), Compress(archive_write_add_filter_gzip, Bytes(text))}) {
    EXPECT_TRUE(RowsOf(Must(Read(file)).features) == Rows(20'000, {2}));
  }
}

TEST(Files, SayWhyTheyCannotBeRead) {
  EXPECT_EQ(Outcome(Read("")), "INVALID_DATA: f is empty");
  EXPECT_THAT(Outcome(Read("1\n2\n")), HasSubstr("f has no features"));
  EXPECT_THAT(Outcome(Read(std::string("\1\0\2\3", 4))),
              StartsWith("UNKNOWN_FORMAT: f is in no format"));
  EXPECT_THAT(Outcome(Read("{'shape': (1, 2)}")), StartsWith("UNKNOWN_FORMAT: f is JSON"));
  EXPECT_THAT(Outcome(Read(R"({"format": "scnpg-model"})")), HasSubstr("f is a model file"));
  EXPECT_THAT(Outcome(Read("\xFF\xFEx")), HasSubstr("f is not utf-16le text"));
  EXPECT_THAT(Outcome(Read(Pack(archive_write_set_format_zip, archive_write_add_filter_none,
                                {{"a", "1 1:1"}, {"b", "1 1:1"}}))),
              HasSubstr("a zip of several files"));
}

TEST(Files, ReadingCanBeStopped) {
  const std::stop_source stop;
  stop.request_stop();
  EXPECT_THAT(Outcome(ReadDataFile({"f", "1 1:1"}, std::nullopt, {{}, {{}, stop.get_token()}})),
              StartsWith("CANCELLED"));
}

TEST(Files, PublicDatasetsHaveTheirPublishedShapes) {
  if (PublicData().empty()) GTEST_SKIP() << "no public data; set SCNPG_TEST_DATA";
  const auto shape = [](const char* name) {
    const Dataset dataset = Must(Read(ReadFile(PublicData() / name)));
    return std::vector{dataset.features.rows(), dataset.features.columns()};
  };
  EXPECT_THAT(shape("a9a"), ElementsAre(32561, 123));
  EXPECT_THAT(shape("a9a.t"), ElementsAre(16281, 122));
  EXPECT_THAT(shape("w8a"), ElementsAre(49749, 300));
  EXPECT_THAT(shape("news20.bz2"), ElementsAre(15935, 62061));
  EXPECT_THAT(shape("mnist/t10k-images-idx3-ubyte.gz"), ElementsAre(10000, 784));
}

TEST(Arrays, DenseInEitherOrderAndAnyType) {
  const std::string shape = "row_count: 2 feature_count: 3 ";
  const std::vector<std::pair<std::string, std::string>> forms = {
      {"", Bytes<double>({1, 2, 3, 4, 5, 6})},
      {"value_type: VALUE_TYPE_FLOAT32 order: ORDER_BY_COLUMNS", Bytes<float>({1, 4, 2, 5, 3, 6})},
      {"value_type: VALUE_TYPE_UINT8", Bytes<uint8_t>({1, 2, 3, 4, 5, 6})}};
  for (const auto& [form, values] : forms) {
    const Dataset dataset =
        Must(ReadDenseArray(Proto{shape + form}, {values, Bytes<double>({7, 8}), "", ""}, {}));
    EXPECT_EQ(RowsOf(dataset.features), (Rows{{1, 2, 3}, {4, 5, 6}})) << form;
    EXPECT_THAT(dataset.response, ElementsAre(7, 8));
  }
}

TEST(Arrays, SparseByRowsOrColumns) {
  const auto read = [](const std::string& order, const std::vector<int32_t>& indices) {
    return ReadSparseArrays(Proto{"row_count: 2 feature_count: 2 order: " + order},
                            {Bytes<double>({5, 6}), "", Bytes(indices), Bytes<int64_t>({0, 2, 2})},
                            {});
  };
  EXPECT_EQ(RowsOf(Must(read("ORDER_BY_ROWS", {1, 0})).features), (Rows{{6, 5}, {0, 0}}));
  EXPECT_EQ(RowsOf(Must(read("ORDER_BY_COLUMNS", {1, 0})).features), (Rows{{6, 0}, {5, 0}}));
  EXPECT_THAT(Outcome(read("ORDER_BY_ROWS", {0, 2})), StartsWith("INVALID_DATA: indices[1] is 2"));
}

TEST(Arrays, AreCheckedAgainstWhatTheyDeclare) {
  const std::string two = Bytes<double>({1, 2});
  const auto read = [](const std::string& array, const std::string& values,
                       const std::string& response = "") {
    return Outcome(ReadDenseArray(Proto{array}, {values, response, "", ""}, {}));
  };
  const std::string row = "row_count: 1 feature_count: 2 ";
  EXPECT_THAT(read(row, two + two), HasSubstr("4 values for a matrix of 1 by 2"));
  EXPECT_THAT(read(row, two + "x"), HasSubstr("PART_FEATURES has 17 bytes"));
  EXPECT_THAT(read(row, two, two), HasSubstr("the response has 2 numbers for 1 rows"));
  EXPECT_THAT(read(row, two, Bytes<double>({NAN})), HasSubstr("the response: row 1 is nan"));
  EXPECT_THAT(read(row + "feature_names: 'a'", two), HasSubstr("1 names for 2 features"));
  EXPECT_THAT(read(row + "feature_names: ['a', 'a']", two), HasSubstr("\"a\" twice"));
  EXPECT_THAT(read("row_count: -1 feature_count: 2", two), HasSubstr("at least one of each"));
  EXPECT_THAT(read("row_count: 1000000000 feature_count: 1000000000", ""), StartsWith("TOO_LARGE"));
  EXPECT_THAT(Outcome(ReadInline(Proto{"rows { features: [1, 2] } rows { features: 1 }"}, {})),
              HasSubstr("row 2 has 1 features, but row 1 has 2"));
}

TEST(Synthetic, HasThePapersSizesUnlessToldOtherwise) {
  const Dataset gauss = Must(GenerateSynthetic(Proto{"gauss { nonzeros: 3 } row_count: 10"}, {}));
  EXPECT_EQ(gauss.features.rows(), 10);
  EXPECT_EQ(gauss.features.columns(), 1024);
  EXPECT_EQ(std::ranges::count(gauss.signal, 0), 1021);
  EXPECT_EQ(Must(GenerateSynthetic(Proto{"odct {}"}, {})).features.rows(), 64);
  EXPECT_EQ(Must(GenerateSynthetic(Proto{"logistic {}"}, {})).features.columns(), 400);
  EXPECT_THAT(
      Outcome(GenerateSynthetic(Proto{"gauss {} row_count: 1000000 feature_count: 1000000"}, {})),
      StartsWith("TOO_LARGE"));
}

}  // namespace
}  // namespace scnpg::server
