#include "server/ingest/workbook/workbook.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "server/base/did_you_mean.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/table.h"
#include "server/ingest/workbook/parts.h"
#include "server/ingest/workbook/sheet.h"

namespace scnpg::server {
namespace {

constexpr const char* kWorkbookMember = "xl/workbook.xml";
constexpr const char* kRelationshipsMember = "xl/_rels/workbook.xml.rels";

struct Sheet {
  std::string name;
  // The other sheets that might have been meant.
  std::vector<std::string> alternatives;
  std::string text;
  bool has_fractions = false;
};

class Workbook {
 public:
  Workbook(const File& file, std::span<const std::string> members, const Reading& reading,
           WorkbookMemory& memory)
      : file_(file), members_(members), reading_(reading), memory_(memory), strings_(memory) {}

  absl::StatusOr<Sheet> ReadSheet() && {
    SCNPG_RETURN_IF_ERROR(ReadPart(kWorkbookMember, list_));
    SCNPG_RETURN_IF_ERROR(ReadPart(kRelationshipsMember, list_));
    // A sheet may also be a chart.
    std::erase_if(list_.sheets,
                  [&](const auto& sheet) { return !list_.members.contains(sheet.relationship); });
    SCNPG_ASSIGN_OR_RETURN(const std::vector<SheetList::Sheet> candidates, Candidates());
    if (!list_.strings_member.empty())
      SCNPG_RETURN_IF_ERROR(ReadPart(list_.strings_member, strings_));
    if (!list_.styles_member.empty()) SCNPG_RETURN_IF_ERROR(ReadPart(list_.styles_member, styles_));

    const char mark = reading_.file.dialect().decimal() == v1::DECIMAL_COMMA ? ',' : '.';
    std::optional<Sheet> found;
    std::vector<std::string> alternatives = NamesOf(candidates);
    for (const SheetList::Sheet& candidate : candidates) {
      SheetText cells({strings_, styles_, list_.from_1904, mark}, memory_);
      SCNPG_RETURN_IF_ERROR(ReadPart(list_.members.at(candidate.relationship), cells));
      if (cells.empty()) std::erase(alternatives, candidate.name);
      // Notes often come before the data, and are taken only if no data follows.
      const bool notes = cells.is_prose() && reading_.role != Role::kList;
      if (cells.empty() || (notes && found)) continue;
      found = {candidate.name, {}, {}, cells.has_fractions()};
      SCNPG_ASSIGN_OR_RETURN(found->text, At(file_.name, std::move(cells).Finish()));
      if (!notes) break;
    }
    if (found) {
      std::erase(alternatives, found->name);
      found->alternatives = std::move(alternatives);
      return *std::move(found);
    }
    if (candidates.size() != 1)
      return Error(Reason::kInvalidData, "%s has no sheet with data", file_.name);
    return Error(Reason::kInvalidData, "%s: the sheet %s is empty", file_.name,
                 Quoted(candidates[0].name));
  }

 private:
  static std::vector<std::string> NamesOf(std::span<const SheetList::Sheet> sheets) {
    std::vector<std::string> names(sheets.size());
    std::ranges::transform(sheets, names.begin(), &SheetList::Sheet::name);
    return names;
  }

  // The sheet that was named, or that of the training data, or else all that are on show.
  absl::StatusOr<std::vector<SheetList::Sheet>> Candidates() const {
    const std::vector<std::string> names = NamesOf(list_.sheets);
    const std::string& given = reading_.file.sheet();
    std::optional<size_t> place =
        FindName(names, given.empty() ? reading_.remembered.sheet() : given);
    if (size_t position = 0;
        !place && absl::SimpleAtoi(given, &position) && position - 1 < names.size()) {
      place = position - 1;
    }
    if (place) return std::vector{list_.sheets[*place]};
    // Test data gets the training file's options, and its only sheet may have another name.
    if (!given.empty() && (reading_.role != Role::kTest || names.size() > 1)) {
      return Fault(Reason::kInvalidRequest, "%s has no sheet %s%s", file_.name, Quoted(given),
                   DidYouMean(given, names))
          .Of("sheet")
          .Remedy("give %s one of %s", Option("sheet"), QuotedList(names));
    }
    std::vector<SheetList::Sheet> shown = list_.sheets;
    std::erase_if(shown, [](const SheetList::Sheet& sheet) { return sheet.hidden; });
    return shown;
  }

  absl::Status ReadPart(const std::string& member, XmlHandler& handler) {
    if (std::ranges::find(members_, member) == members_.end()) {
      return Error(Reason::kInvalidData, "%s is a damaged workbook: it lacks %s", file_.name,
                   Quoted(member));
    }
    Input input({file_.name, file_.bytes, member}, reading_.options);
    input.CountAsExpanded(expanded_bytes_);
    SCNPG_ASSIGN_OR_RETURN(const int64_t bytes, ParseXml(input, handler));
    expanded_bytes_ += bytes;
    return absl::OkStatus();
  }

  const File& file_;
  const std::span<const std::string> members_;
  const Reading& reading_;
  WorkbookMemory& memory_;
  int64_t expanded_bytes_ = 0;
  SheetList list_;
  SharedStrings strings_;
  DateStyles styles_;
};

}  // namespace

bool LooksLikeWorkbook(std::span<const std::string> members) {
  return std::ranges::find(members, kWorkbookMember) != members.end();
}

absl::StatusOr<Dataset> ReadWorkbook(const File& file, std::span<const std::string> members,
                                     const Reading& reading) {
  WorkbookMemory memory(reading.options.limits);
  SCNPG_ASSIGN_OR_RETURN(const Sheet sheet, Workbook(file, members, reading, memory).ReadSheet());

  Reading as_text = reading;
  v1::Dialect& dialect = *as_text.file.mutable_dialect();
  dialect.set_delimiter(v1::DELIMITER_TAB);
  dialect.clear_encoding();
  if (sheet.has_fractions && dialect.decimal() == v1::DECIMAL_UNSPECIFIED)
    dialect.set_decimal(v1::DECIMAL_POINT);
  const File text = {.name = file.name,
                     .bytes = {},
                     .open = [&] { return Plain(sheet.text); },
                     .lines = File::Lines::kSheetRows};
  const bool guessed = !sheet.alternatives.empty();
  absl::StatusOr<Dataset> dataset = ReadTable(text, as_text);
  if (!dataset.ok()) {
    if (!guessed || !absl::IsInvalidArgument(dataset.status())) return dataset;
    return Reworded(
        dataset.status(),
        absl::StrFormat("%s (in the sheet %s; %s chooses among %s)", dataset.status().message(),
                        Quoted(sheet.name), Option("sheet"), QuotedList(sheet.alternatives)));
  }
  if (guessed) {
    dataset->notes.Tell("read the sheet %s; %s chooses another, such as %s", Quoted(sheet.name),
                        Option("sheet"), Quoted(sheet.alternatives[0]));
  }
  dataset->format = "xlsx";
  // The delimiter and the encoding are those of the text that was made here, and not of the user's
  // file.
  for (v1::Dialect* found : {&*dataset->dialect, dataset->remembered.mutable_dialect()}) {
    found->clear_delimiter();
    found->clear_encoding();
  }
  if (sheet.has_fractions) dataset->remembered.mutable_dialect()->clear_decimal();
  dataset->remembered.set_sheet(sheet.name);
  return dataset;
}

}  // namespace scnpg::server
