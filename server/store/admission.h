// Checks at startup that a data folder is sound enough for a server to run on it.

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

// Returns the ids of the datasets that have a file under their own name, but no row in the
// catalogue.
absl::StatusOr<std::vector<std::string>> DatasetsWithoutRows(const DatasetListing& files,
                                                             Database& database);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_ADMISSION_H_
