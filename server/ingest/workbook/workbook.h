// Excel workbooks (xlsx and xlsm). A sheet is read as the table that it shows.

#ifndef SCNPG_SERVER_INGEST_WORKBOOK_WORKBOOK_H_
#define SCNPG_SERVER_INGEST_WORKBOOK_WORKBOOK_H_

#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

// `members` are the names of the files in a zip.
bool LooksLikeWorkbook(std::span<const std::string> members);

// Reads one sheet as a table. The limit on a file's expanded size applies to all the parts that are
// read, taken together.
absl::StatusOr<Dataset> ReadWorkbook(const File& file, std::span<const std::string> members,
                                     const Reading& reading);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_WORKBOOK_WORKBOOK_H_
