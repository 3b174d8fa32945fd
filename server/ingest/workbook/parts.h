// The parts of a workbook that its sheets refer to. ECMA-376 defines them.

#ifndef SCNPG_SERVER_INGEST_WORKBOOK_PARTS_H_
#define SCNPG_SERVER_INGEST_WORKBOOK_PARTS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/base/limits.h"
#include "server/ingest/workbook/xml.h"

namespace scnpg::server {

// Counts the memory that reading a workbook takes, about which the file's size says little.
class WorkbookMemory {
 public:
  explicit WorkbookMemory(const Limits& limits) : limits_(limits) {
    if (limits.claim != nullptr) claim_.emplace(limits.claim->budget());
  }

  // Refuses what would pass a limit.
  absl::Status Add(int64_t bytes);

 private:
  const Limits& limits_;
  std::optional<Budget::Claim> claim_;
  int64_t bytes_ = 0;
};

// Gathers the text of a string, which may be several runs and may have a phonetic guide.
class RichText {
 public:
  void Open(std::string_view element);
  void Close(std::string_view element);
  absl::Status Add(std::string_view piece);
  std::string Take();

 private:
  std::string text_;
  bool in_text_ = false;
  bool in_guide_ = false;
};

// Collects the list of sheets from xl/workbook.xml and from its file of relationships.
class SheetList final : public XmlHandler {
 public:
  struct Sheet {
    std::string name;
    std::string relationship;
    bool hidden = false;
  };

  absl::Status Open(std::string_view element, const Attributes& attributes) override;

  std::vector<Sheet> sheets;
  // The member of the zip for each worksheet's relationship.
  absl::flat_hash_map<std::string, std::string> members;
  std::string strings_member;
  std::string styles_member;
  // Whether dates count from 1904, as in old workbooks of the Mac.
  bool from_1904 = false;
};

// Collects the workbook's table of strings, to which cells refer by index.
class SharedStrings final : public XmlHandler {
 public:
  explicit SharedStrings(WorkbookMemory& memory) : memory_(memory) {}

  absl::Status Open(std::string_view element, const Attributes& attributes) override;
  absl::Status Close(std::string_view element) override;
  absl::Status Text(std::string_view piece) override { return text_.Add(piece); }

  const std::vector<std::string>& list() const { return list_; }

 private:
  WorkbookMemory& memory_;
  RichText text_;
  std::vector<std::string> list_;
};

// Finds the styles that show a date. A date is stored as a number of days, and only its cell's
// style says that it is one.
class DateStyles final : public XmlHandler {
 public:
  absl::Status Open(std::string_view element, const Attributes& attributes) override;
  absl::Status Close(std::string_view element) override;

  bool IsDate(size_t style) const { return style < dates_.size() && dates_[style]; }

 private:
  absl::flat_hash_map<int, bool> own_formats_;
  bool in_cell_styles_ = false;
  std::vector<bool> dates_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_WORKBOOK_PARTS_H_
