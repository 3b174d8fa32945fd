// Holds a table's cells as numbers, and converts them to a dataset.

#ifndef SCNPG_SERVER_INGEST_TABLE_GRID_H_
#define SCNPG_SERVER_INGEST_TABLE_GRID_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"
#include "server/ingest/table/columns.h"

namespace scnpg::server {

struct Grid {
  // A column that is read, and where its cells lie in a row.
  struct Slot {
    TableColumn* column;
    int64_t place;
  };
  // Lists the columns that are read. Call it once `columns` is complete.
  void AssignSlots();

  double& at(int64_t row, const Slot& slot) { return cells[row * std::ssize(slots) + slot.place]; }
  double at(int64_t row, const Slot& slot) const {
    return cells[row * std::ssize(slots) + slot.place];
  }

  std::vector<TableColumn> columns;
  std::vector<Slot> slots;
  bool has_header = false;
  int64_t rows = 0;
  // The cells are stored row by row. A missing value is NaN, and a word is its place among its
  // column's levels.
  std::vector<double> cells;
  // Where the first missing value is. The name of the file is not set.
  Place first_missing;
  RowNames row_names;
  std::vector<IdColumn> id_columns;
  bool is_text = false;
  // The first cell of the last row. It is set only if `is_text` is.
  std::string last_row_name;
};

// Deals with missing values, takes out the response and the side columns, and codes each category
// as one feature for each level.
absl::StatusOr<Dataset> Encode(Grid grid, const std::string& file, const Reading& reading);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_GRID_H_
