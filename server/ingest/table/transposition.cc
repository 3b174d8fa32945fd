#include "server/ingest/table/transposition.h"

#include <algorithm>

#include <array>
#include "absl/container/flat_hash_set.h"
#include "absl/memory/memory.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {
namespace {

// A block is small enough for the cache, but its list of ends must stay small beside its text.
constexpr size_t kBlockBytes = 2 * kMiB;
constexpr size_t kLeastBytesPerColumn = 32;
constexpr int64_t kPendingBytesPerColumn = 3 * kLeastBytesPerColumn + sizeof(std::string);

// Counts the cells of a column, among the first rows, for which `holds` is true.
template <typename Predicate>
int64_t CountCells(const Layout& layout, size_t column, Predicate holds) {
  return std::ranges::count_if(layout.first_rows, [&](const Sample::Row& row) {
    return column < row.cells.size() && holds(row.cells[column]);
  });
}

// Features may well be named by numbers, as genes are.
bool FirstColumnNamesFeatures(const Layout& layout) {
  if (layout.dialect.row_names() || !layout.numeric[0]) return true;
  if (CountCells(layout, 0, IsNumberWithMark) > 0) return false;
  return NamesAnIdentifier(layout.first_heading) ||
         2 * CountCells(layout, layout.names.size() - 1, IsNumberWithMark) >
             std::ssize(layout.first_rows);
}

// Whether a column describes the features rather than being a sample. Tables of genes often have a
// symbol, a description or a location beside each name. One word in a few rows is more likely a
// sample without values.
bool DescribesFeatures(const Layout& layout, size_t column) {
  constexpr auto kHeadings = std::to_array<std::string_view>(
      {"description", "symbol", "chr", "chromosome", "start", "end", "strand", "length"});
  const std::string& heading = layout.names[column];
  if (NamesAnIdentifier(heading) || std::ranges::count(kHeadings, Folded(heading)) > 0) return true;
  const MissingWords is_missing(layout.dialect);
  absl::flat_hash_set<std::string> words;
  const auto note_word = [&](const std::string& cell) {
    if (!is_missing(cell)) words.insert(cell);
    return IsNumber(cell);
  };
  return CountCells(layout, column, note_word) == 0 &&
         (words.size() > 1 || (words.size() == 1 && layout.first_rows.size() > 10));
}

// A first row of classes, such as "label,case,control,case", only looks like a header.
bool HeaderIsData(const Layout& layout) {
  const absl::flat_hash_set<std::string_view> distinct(layout.headings.begin(),
                                                       layout.headings.end());
  return !layout.first_heading.empty() && 2 * (distinct.size() - 1) < layout.headings.size() &&
         distinct.size() < layout.headings.size();
}

}  // namespace

// Gives one line for each of the original's columns, which joins that column's part of each block.
class Transposition::Lines final : public Decoder {
 public:
  explicit Lines(const Transposition& table) : table_(table) {}

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    size_t size = 0;
    while (size < buffer.size() && (!rest_.empty() || Advance())) {
      const size_t count = rest_.copy(&buffer[size], buffer.size() - size);
      rest_.remove_prefix(count);
      size += count;
    }
    return size;
  }

 private:
  bool Advance() {
    if (column_ == table_.kept_.size()) return false;
    if (block_ == table_.blocks_.size()) {
      rest_ = "\n";
      block_ = 0;
      ++column_;
      return true;
    }
    const Block& block = table_.blocks_[block_++];
    const size_t begin = column_ == 0 ? 0 : block.ends[column_ - 1];
    rest_ = std::string_view(block.text).substr(begin, block.ends[column_] - begin);
    return true;
  }

  const Transposition& table_;
  size_t column_ = 0;
  size_t block_ = 0;
  std::string_view rest_;
};

Transposition::Transposition(const Input& input) : name_(input.name()) {
  if (input.limits().claim != nullptr) memory_.emplace(input.limits().claim->budget());
}

absl::StatusOr<std::unique_ptr<Transposition>> Transposition::Create(const Layout& layout,
                                                                     const v1::Dialect& given,
                                                                     DataRows& rows,
                                                                     const Input& input) {
  auto table = absl::WrapUnique(new Transposition(input));
  table->ChooseColumns(layout, given);
  if (layout.dialect.header()) {
    std::vector<std::string_view> headings(layout.headings.begin(), layout.headings.end());
    SCNPG_RETURN_IF_ERROR(table->Add(headings));
  }
  while (rows.Next()) SCNPG_RETURN_IF_ERROR(table->Add(rows.cells()));
  SCNPG_RETURN_IF_ERROR(rows.status());
  SCNPG_RETURN_IF_ERROR(table->EndBlock());
  table->pending_ = std::vector<std::string>();
  rows.AddNotes(table->notes_);
  return table;
}

void Transposition::ChooseColumns(const Layout& layout, const v1::Dialect& given) {
  const bool named = given.has_row_names() ? given.row_names() : FirstColumnNamesFeatures(layout);
  if (named && layout.numeric[0] && !layout.dialect.row_names()) {
    notes_.Tell(
        "took the numbers of the first column for the features' names; if they are data, use %s",
        Option("row_names", "false"));
  }
  dialect_ = layout.dialect;
  if (dialect_.delimiter() == v1::DELIMITER_SPACE) dialect_.set_delimiter(v1::DELIMITER_TAB);
  dialect_.clear_encoding();
  dialect_.clear_skip_footer();
  dialect_.set_skip_lines(0);
  dialect_.set_header(named);
  dialect_.set_row_names(layout.dialect.header() && (given.has_header() || !HeaderIsData(layout)));

  const size_t width = layout.names.size();
  kept_.assign(width, true);
  for (size_t column = 1; named && column + 1 < width && layout.numeric.back(); ++column) {
    if (!DescribesFeatures(layout, column)) break;
    kept_[column] = false;
    notes_.Tell("passed over the column %s, which describes the features",
                Quoted(layout.names[column]));
  }
  row_count_ = std::ranges::count(kept_, true) - static_cast<int64_t>(named);
  pending_.resize(width);
}

absl::Status Transposition::Add(std::span<const std::string_view> cells) {
  const char delimiter = CharacterOf(dialect_.delimiter());
  for (size_t column = 0; column < pending_.size(); ++column) {
    if (!kept_[column]) continue;
    if (!empty_) pending_[column] += delimiter;
    AppendCell(cells[column], delimiter, pending_[column]);
    pending_bytes_ += cells[column].size() + 1;
  }
  empty_ = false;
  const bool full = pending_bytes_ >= std::max(kBlockBytes, kLeastBytesPerColumn * pending_.size());
  return full ? EndBlock() : absl::OkStatus();
}

absl::Status Transposition::EndBlock() {
  bytes_ +=
      static_cast<int64_t>(std::exchange(pending_bytes_, 0) + sizeof(uint32_t) * pending_.size());
  if (memory_) {
    const int64_t needed = bytes_ + kPendingBytesPerColumn * std::ssize(pending_);
    SCNPG_RETURN_IF_ERROR(At(name_, ReserveMemory(*memory_, needed)));
  }
  Block& block = blocks_.emplace_back();
  size_t size = 0;
  for (const std::string& cells : pending_) size += cells.size();
  block.text.reserve(size);
  block.ends.reserve(pending_.size());
  for (std::string& cells : pending_) {
    block.text += cells;
    block.ends.push_back(static_cast<uint32_t>(block.text.size()));
    cells.clear();
    // One long cell in each column in turn would otherwise leave them all with large buffers.
    if (cells.capacity() > 4 * size / pending_.size() + kLeastBytesPerColumn) cells.shrink_to_fit();
  }
  return absl::OkStatus();
}

File Transposition::file() const {
  return {.name = name_,
          .bytes = {},
          .open = [this] { return std::make_unique<Lines>(*this); },
          .lines = File::Lines::kColumns};
}

}  // namespace scnpg::server
