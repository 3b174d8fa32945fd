// Whether a server may start on a data folder.

#ifndef SCNPG_SERVER_STORE_ADMISSION_H_
#define SCNPG_SERVER_STORE_ADMISSION_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/data_folder.h"
#include "server/store/database.h"
#include "server/store/dataset_listing.h"

namespace scnpg::server {

// Opens the folder's catalogue, or a new one if the folder is new, without upgrading it. Refuses
// one that is missing, empty, damaged in its lists of jobs and datasets, or older than the
// datasets. A refusal deletes nothing.
absl::StatusOr<Database> AdmitCatalogue(const DataFolder& folder);

// The datasets that have a named file and no row.
absl::StatusOr<std::vector<std::string>> DatasetsWithoutRows(const DatasetListing& files,
                                                             Database& database);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_ADMISSION_H_
