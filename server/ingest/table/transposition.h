#ifndef SCNPG_SERVER_INGEST_TABLE_TRANSPOSITION_H_
#define SCNPG_SERVER_INGEST_TABLE_TRANSPOSITION_H_

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include <optional>
#include "absl/status/statusor.h"
#include "server/base/budget.h"
#include "server/ingest/input.h"
#include "server/ingest/table/data_rows.h"
#include "server/ingest/table/layout.h"

namespace scnpg::server {

// A table with its rows and columns exchanged, as text that is read like any other table's. It
// holds each cell once, as it was written.
class Transposition {
 public:
  // Reads all of `rows`, which belong to `layout`.
  static absl::StatusOr<std::unique_ptr<Transposition>> Create(const Layout& layout,
                                                               const v1::Dialect& given,
                                                               DataRows& rows, const Input& input);

  // Returns the transposed text as a file, which is valid while this object lives.
  File file() const;
  // How that file is written.
  const v1::Dialect& dialect() const { return dialect_; }
  int64_t row_count() const { return row_count_; }
  const Notes& notes() const { return notes_; }

 private:
  class Lines;
  // A run of the original's rows: the cells of its first column, then those of its second, and so
  // on.
  struct Block {
    std::string text;
    std::vector<uint32_t> ends;
  };

  explicit Transposition(const Input& input);
  void ChooseColumns(const Layout& layout, const v1::Dialect& given);
  absl::Status Add(std::span<const std::string_view> cells);
  absl::Status EndBlock();

  std::string name_;
  std::optional<Budget::Claim> memory_;
  v1::Dialect dialect_;
  int64_t row_count_ = 0;
  Notes notes_;
  // For each of the original's columns: whether it becomes a row, and its cells since the last
  // block.
  std::vector<bool> kept_;
  std::vector<std::string> pending_;
  size_t pending_bytes_ = 0;
  bool empty_ = true;
  std::deque<Block> blocks_;
  int64_t bytes_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_TRANSPOSITION_H_
