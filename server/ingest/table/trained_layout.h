// How far a table of new rows is taken to be written as the training table was. It may well come
// from another program, so what training remembers holds only where the file bears it out.

#ifndef SCNPG_SERVER_INGEST_TABLE_TRAINED_LAYOUT_H_
#define SCNPG_SERVER_INGEST_TABLE_TRAINED_LAYOUT_H_

#include <string>

#include "absl/status/statusor.h"
#include "server/ingest/reading.h"
#include "server/ingest/table/layout.h"

namespace scnpg::server {

// The training table's layout if it fits this file, and else the one that the content shows.
absl::StatusOr<Layout> FindLayoutFor(const File& file, const std::string& encoding,
                                     const v1::Dialect& given, const Reading& reading);

// The mark for numbers such as 1.234, until a cell shows another. Unspecified if training says
// nothing of a file like this.
v1::Decimal TrainedDecimal(const Layout& layout, const Reading& reading);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_TRAINED_LAYOUT_H_
