// Matches the columns of a new table to those of the training table by position. That is needed
// when either table has no header, so that the columns cannot be matched by name.

#ifndef SCNPG_SERVER_INGEST_TABLE_COLUMN_ALIGNMENT_H_
#define SCNPG_SERVER_INGEST_TABLE_COLUMN_ALIGNMENT_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/reading.h"
#include "server/ingest/table/columns.h"

namespace scnpg::server {

struct ColumnAlignment {
  // Returns the index in the new table of the training column at `position`, which counts from 1.
  // Returns nothing if the new table lacks that column.
  std::optional<size_t> PlaceOf(int64_t position) const;

  // The positions of the training columns that the new table lacks, in ascending order.
  std::vector<int64_t> absent;
  // The index in the new table of each of the other training columns.
  std::vector<size_t> places;
};

// Infers from the table's width which training columns it has. `reading` must have a coding, and
// `ids` are the indices of the table's id columns.
absl::StatusOr<ColumnAlignment> AlignColumns(const Headings& headings, const Reading& reading,
                                             std::vector<size_t> ids);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_COLUMN_ALIGNMENT_H_
