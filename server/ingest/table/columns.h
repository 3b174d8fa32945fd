// Decides what each column of a table is used for: a feature, a response, a side column, row names,
// or nothing.

#ifndef SCNPG_SERVER_INGEST_TABLE_COLUMNS_H_
#define SCNPG_SERVER_INGEST_TABLE_COLUMNS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

struct TableColumn {
  enum class Cells : uint8_t { kEither, kNumbers, kWords };

  bool is_read() const {
    return kind != v1::Column::KIND_DROPPED && kind != v1::Column::KIND_ROW_NAMES;
  }
  bool is_feature() const {
    return kind == v1::Column::KIND_NUMBER || kind == v1::Column::KIND_CATEGORY;
  }
  bool has_words() const { return cells == Cells::kWords; }

  std::string name;
  // A feature counts as a number until its cells show otherwise.
  v1::Column::Kind kind = v1::Column::KIND_NUMBER;
  Cells cells = Cells::kEither;
  // The same column in the training data, if there is a coding. It lives in the `Reading`.
  const v1::Column* trained = nullptr;
  // The column's mean in the training data, if that is known. It fills the missing values.
  std::optional<double> trained_mean = std::nullopt;
  // The name by which a job will refer to a side column. It may be the column's position.
  std::string alias = {};
  // For a response, its index among several.
  int64_t output = 0;
  // Whether the column may turn out not to be needed. A missing value in it is then no reason to
  // refuse or drop its row.
  bool may_be_unused = false;
  // The column's index among the reading's `id_columns`, whatever other use it has.
  std::optional<size_t> id = std::nullopt;

  // These are found from the cells.
  std::vector<std::string> levels = {};
  int64_t missing = 0;
  double mean = 0;
  double least = 0;
};

struct Headings {
  std::span<const std::string> names;
  // False if the file has no header, so that the names were generated.
  bool written = false;
  bool row_names = false;
};

// Returns a column for each heading, with its use. An error does not name the file.
absl::StatusOr<std::vector<TableColumn>> PlanColumns(const Headings& headings,
                                                     const Reading& reading);

// Returns all the response columns of a coding, in their order.
std::vector<const v1::Column*> ResponsesOf(const v1::Coding& coding);

// The names that the user or the coding expects the table to have.
std::vector<std::string> ExpectedNames(const v1::DataFile& file);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_COLUMNS_H_
