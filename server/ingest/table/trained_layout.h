// Finds the layout of a table of test rows or new rows with the help of the training table's. The
// file may well come from another program, so the training layout is used only where the file
// agrees with it.

#ifndef SCNPG_SERVER_INGEST_TABLE_TRAINED_LAYOUT_H_
#define SCNPG_SERVER_INGEST_TABLE_TRAINED_LAYOUT_H_

#include <string>

#include "absl/status/statusor.h"
#include "server/ingest/reading.h"
#include "server/ingest/table/layout.h"

namespace scnpg::server {

// Returns the training table's layout if it fits this file, and otherwise the layout that the
// content shows.
absl::StatusOr<Layout> FindLayoutFor(const File& file, const std::string& encoding,
                                     const v1::Dialect& given, const Reading& reading);

// Returns the decimal mark to assume for numbers such as 1.234, until a cell shows another. It is
// unspecified if the training file says nothing about a file like this.
v1::Decimal TrainedDecimal(const Layout& layout, const Reading& reading);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_TRAINED_LAYOUT_H_
