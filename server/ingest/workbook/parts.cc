#include "server/ingest/workbook/parts.h"

#include <algorithm>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

// Excel allows 32,767 characters in a cell, and 65,490 styles.
constexpr size_t kLongestCell = size_t{4} * 32767;
constexpr size_t kMostStyles = 100'000;
constexpr size_t kMostSheets = 1000;
constexpr size_t kLongestPartName = 1000;

absl::Status TooMany(const char* what, size_t limit) {
  return Error(Reason::kTooLarge, "it has more than %d %s", limit, what);
}

// Whether one of the standard's numbered formats shows a date or time. Format 46 is a duration,
// which is best left a number.
bool IsBuiltInDate(int format) {
  return (format >= 14 && format <= 22) || (format >= 27 && format <= 36) || format == 45 ||
         format == 47 || (format >= 50 && format <= 58);
}

// Whether a format such as `d.m.yyyy` has letters of a date or time outside its literal text.
bool ShowsDate(std::string_view code) {
  for (size_t at = 0; at < code.size(); ++at) {
    const char c = code[at];
    if (code.substr(at).starts_with("[h") || code.substr(at).starts_with("[m]")) return false;
    if (c == '"' || c == '[') at = std::min(code.find(c == '[' ? ']' : '"', at + 1), code.size());
    if (c == '\\' || c == '_' || c == '*') ++at;
    if (std::string_view("ymdhsYMDHS").find(c) != std::string_view::npos) return true;
  }
  return false;
}

}  // namespace

absl::Status WorkbookMemory::Add(int64_t bytes) {
  bytes_ += bytes;
  if (bytes_ > limits_.dataset_bytes) {
    return Error(
        Reason::kTooLarge,
        "its cells need more than this server's limit of %s for one dataset (--max-dataset)",
        FormatBytes(limits_.dataset_bytes));
  }
  return claim_ ? ReserveMemory(*claim_, bytes_) : absl::OkStatus();
}

void RichText::Open(std::string_view element) {
  in_guide_ = in_guide_ || element == "rPh";
  in_text_ = (element == "t" || element == "v") && !in_guide_;
}

void RichText::Close(std::string_view element) {
  in_guide_ = in_guide_ && element != "rPh";
  in_text_ = false;
}

absl::Status RichText::Add(std::string_view piece) {
  if (in_text_) text_ += piece;
  return text_.size() > kLongestCell ? TooMany("bytes in a cell", kLongestCell) : absl::OkStatus();
}

std::string RichText::Take() {
  if (text_.find("_x0") != std::string::npos) {
    absl::StrReplaceAll({{"_x000D_", ""}, {"_x000A_", "\n"}, {"_x0009_", "\t"}, {"_x005F_", "_"}},
                        &text_);
  }
  return std::exchange(text_, {});
}

absl::Status SheetList::Open(std::string_view element, const Attributes& attributes) {
  const auto text = [&](std::string_view name) {
    return std::string(attributes[name].substr(0, kLongestPartName));
  };
  if (element == "workbookPr") {
    from_1904 = attributes["date1904"] == "1" || attributes["date1904"] == "true";
  } else if (element == "sheet") {
    sheets.push_back({Printable(text("name"), kLongestPartName), text("id"),
                      attributes["state"].ends_with("idden")});
  } else if (element == "Relationship") {
    const std::string target = text("Target");
    const std::string member = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    const std::string_view type = attributes["Type"];
    if (type.ends_with("/worksheet")) members[text("Id")] = member;
    if (type.ends_with("/sharedStrings")) strings_member = member;
    if (type.ends_with("/styles")) styles_member = member;
  }
  return std::max(sheets.size(), members.size()) > kMostSheets ? TooMany("sheets", kMostSheets)
                                                               : absl::OkStatus();
}

absl::Status SharedStrings::Open(std::string_view element, const Attributes& /*attributes*/) {
  text_.Open(element);
  return absl::OkStatus();
}

absl::Status SharedStrings::Close(std::string_view element) {
  text_.Close(element);
  if (element != "si") return absl::OkStatus();
  list_.push_back(text_.Take());
  return memory_.Add(static_cast<int64_t>(2 * sizeof(std::string) + list_.back().capacity()));
}

absl::Status DateStyles::Open(std::string_view element, const Attributes& attributes) {
  in_cell_styles_ = in_cell_styles_ || element == "cellXfs";
  int format = 0;
  const bool numbered = absl::SimpleAtoi(std::string(attributes["numFmtId"]), &format);
  if (element == "numFmt" && numbered)
    own_formats_.emplace(format, ShowsDate(attributes["formatCode"]));
  if (element == "xf" && in_cell_styles_) {
    const auto own = own_formats_.find(format);
    dates_.push_back(own == own_formats_.end() ? IsBuiltInDate(format) : own->second);
  }
  return std::max(dates_.size(), own_formats_.size()) > kMostStyles ? TooMany("styles", kMostStyles)
                                                                    : absl::OkStatus();
}

absl::Status DateStyles::Close(std::string_view element) {
  in_cell_styles_ = in_cell_styles_ && element != "cellXfs";
  return absl::OkStatus();
}

}  // namespace scnpg::server
