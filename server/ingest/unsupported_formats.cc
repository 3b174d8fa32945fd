#include "server/ingest/unsupported_formats.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_split.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

using namespace std::string_view_literals;

struct Unsupported {
  // What the file begins with, or in a zip the name of a member.
  std::string_view mark;
  const char* name;
  const char* remedy;
  size_t offset = 0;
};

constexpr const char* kSaveAsXlsx = "save it as xlsx, or the sheet as CSV";
constexpr const char* kFromStata = "convert it with pandas.read_stata(FILE).to_csv(\"data.csv\")";
constexpr const char* kFromSpss = "convert it with pandas.read_spss(FILE).to_csv(\"data.csv\")";
constexpr const char* kFromSas = "convert it with pandas.read_sas(FILE).to_csv(\"data.csv\")";
constexpr const char* kFromR = "in R, load it and use write.csv(data, \"data.csv\")";
constexpr const char* kFromJson = "convert it with pandas.read_json(FILE).to_csv(\"data.csv\")";
constexpr const char* kFromPickle = "load it in Python, and use .to_csv or numpy.save";

constexpr auto kContents = std::to_array<Unsupported>({
    {"PAR1\x15", "a Parquet file",
     "give its path to the Python client, which reads it, or convert it with "
     "pandas.read_parquet(FILE).to_csv(\"data.csv\")"},
    {"ARROW1\0"sv, "an Arrow or Feather file",
     "convert it with pandas.read_feather(FILE).to_csv(\"data.csv\")"},
    {"\xD0\xCF\x11\xE0", "an old Excel workbook (xls), or one with a password", kSaveAsXlsx},
    {"MATLAB 5", "a MATLAB MAT file",
     "in MATLAB use writematrix(X, \"data.csv\"), or in Python scipy.io.loadmat and numpy.savez"},
    {"MATLAB 7", "a MATLAB MAT file", "in MATLAB use writematrix(X, \"data.csv\")"},
    {"\x89HDF\r\n", "an HDF5 file", "read it with h5py, and use numpy.savez"},
    {"RDX2\n", "an RData file", kFromR},
    {"RDX3\n", "an RData file", kFromR},
    {"RDA2\n", "an RData file", kFromR},
    {"RDA3\n", "an RData file", kFromR},
    {"X\n\0\0\0"sv, "an RDS file of R", kFromR},
    {"SQLite format 3\0"sv, "a SQLite database", "export a table with sqlite3 -csv -header"},
    {"<stata_dta>", "a Stata file", kFromStata},
    {"$FL2", "an SPSS file", kFromSpss},
    {"$FL3", "an SPSS file", kFromSpss},
    {"SPSS PORT FILE", "an SPSS portable file", "in SPSS, save it as CSV", 46},
    {"\xC2\xEA\x81\x60\xB3\x14\x11\xCF", "a SAS file (sas7bdat)", kFromSas, 12},
    {"HEADER RECORD*******LIB", "a SAS transport file (xpt)", kFromSas},
    {"\x80\x04\x95", "a Python pickle", kFromPickle},
    {"\x80\x05\x95", "a Python pickle", kFromPickle},
    {"ustar", "a tar archive", "unpack it and send the file with the data", 257},
    {"7z\xBC\xAF", "a 7-Zip archive", "unpack it and send the file with the data"},
    {"%PDF-", "a PDF document", "find the data as CSV"},
    {"version https://git-lfs", "a Git LFS pointer, and not the data", "run git lfs pull"},
});

// These marks match in upper or lower case, and also after white space.
constexpr auto kTexts = std::to_array<Unsupported>({
    {"<!doctype html", "a web page", "download the raw file, and not the page that shows it"},
    {"<html", "a web page", "download the raw file, and not the page that shows it"},
    {"<?xml", "XML", "convert it with pandas.read_xml(FILE).to_csv(\"data.csv\")"},
    {"{", "JSON", kFromJson},
    {"[{", "JSON", kFromJson},
    {"[[", "JSON", kFromJson},
    {"[\n", "JSON", kFromJson},
});

constexpr auto kZips = std::to_array<Unsupported>({
    {"xl/workbook.bin", "an Excel workbook (xlsb)", kSaveAsXlsx},
    {"content.xml", "an OpenDocument file (ods)", kSaveAsXlsx},
    {"Index/Document.iwa", "a Numbers spreadsheet", kSaveAsXlsx},
});

constexpr Unsupported kArff = {"\n@attribute", "an ARFF file of Weka",
                               "convert it with scipy.io.arff.loadarff and pandas"};

constexpr Unsupported kVowpalWabbit = {
    "", "in Vowpal Wabbit's format",
    "write it as LIBSVM, with a number for each feature and no bars"};

absl::Status Refuse(const std::string& name, const Unsupported& format) {
  return Fault(Reason::kUnknownFormat, "%s is %s, which this server does not read", name,
               format.name)
      .In({name})
      .Remedy("%s", format.remedy);
}

// Before version 117, a Stata file begins with its version, its byte order, a 1 and an unused byte.
bool IsOldStata(std::string_view head) {
  return head.size() > 4 && head[0] >= 102 && head[0] <= 115 && (head[1] == 1 || head[1] == 2) &&
         head[2] == 1;
}

// A row is a label, a bar with the name of a namespace, and features with spaces between them. In a
// table whose cells are parted by bars, no cell has several words that are name:number.
bool IsVowpalWabbit(std::string_view head) {
  const std::string_view line = head.substr(0, head.find_first_of("\r\n"));
  const size_t bar = line.find('|');
  if (bar == std::string_view::npos || !ParseNumber(line.substr(0, line.find(' ')))) return false;
  const std::string cell(line.substr(bar + 1, line.find('|', bar + 1) - bar - 1));
  const std::vector<std::string> words = absl::StrSplit(cell, ' ', absl::SkipEmpty());
  const auto valued = std::ranges::count_if(words, [](const std::string& word) {
    return std::ranges::count(word, ':') == 1 && ParseNumber(word.substr(word.find(':') + 1));
  });
  const bool has_namespace = bar > 0 && line[bar - 1] == ' ' && !cell.starts_with(' ');
  return valued >= 2 || (has_namespace && words.size() >= 2 && (valued > 0 || words.size() > 3));
}

// An odd control character may stand in a cell, but no text is full of them.
bool IsText(std::string_view head) {
  const auto controls =
      std::ranges::count_if(head, [](char c) { return static_cast<uint8_t>(c) < '\t'; });
  return head.find('\0') == std::string_view::npos && controls * 100 < std::ssize(head) + 100;
}

}  // namespace

absl::Status RefuseUnsupportedContent(const std::string& name, std::string_view head) {
  for (const Unsupported& format : kContents) {
    if (head.substr(std::min(format.offset, head.size())).starts_with(format.mark))
      return Refuse(name, format);
  }
  const std::string text =
      Folded(head.substr(std::min(head.find_first_not_of(" \t\r\n"), head.size())));
  if (text.starts_with('{') && text.find(R"("scnpg-model")") != std::string::npos) {
    return Fault(Reason::kUnknownFormat, "%s is a model file, and not data", name)
        .In({name})
        .Remedy("open it as text to see its coefficients, or predict from it");
  }
  for (const Unsupported& format : kTexts) {
    if (text.starts_with(format.mark)) return Refuse(name, format);
  }
  if (text.find(kArff.mark) != std::string::npos) return Refuse(name, kArff);
  if (IsOldStata(head)) return Refuse(name, {"", "a Stata file", kFromStata});
  if (IsVowpalWabbit(head)) return Refuse(name, kVowpalWabbit);
  if (IsText(head)) return absl::OkStatus();
  return Error(Reason::kUnknownFormat,
               "%s is in no format that this server reads: a table such as CSV, Excel, LIBSVM, "
               "Matrix Market, "
               "NumPy or IDX, plain or compressed. It begins with %s",
               name, Quoted(head));
}

absl::Status RefuseUnsupportedZip(const std::string& name, std::span<const std::string> members) {
  for (const Unsupported& format : kZips) {
    if (std::ranges::find(members, format.mark) != members.end()) return Refuse(name, format);
  }
  if (members.size() == 1) return absl::OkStatus();
  if (members.empty()) return Error(Reason::kInvalidData, "%s is an empty zip", name);
  return Error(Reason::kUnknownFormat,
               "%s is a zip of several files, %s; unpack it and send the one with the data", name,
               QuotedList(members));
}

}  // namespace scnpg::server
