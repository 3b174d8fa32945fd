// Lists the files in a data folder's `datasets`. Their names distinguish an upload or deletion that
// a crash interrupted from a dataset that the catalogue has lost.

#ifndef SCNPG_SERVER_STORE_DATASET_LISTING_H_
#define SCNPG_SERVER_STORE_DATASET_LISTING_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace scnpg::server {

// Each list has the sorted names of files. Files with any other kind of name are ignored.
struct DatasetListing {
  static absl::StatusOr<DatasetListing> Read(const std::filesystem::path& folder);

  // Files called `ID`. The catalogue has a row for each, and had it before the file got this name.
  std::vector<std::string> named;
  // Files called `ID.draft-N`, which were being stored or deleted. If the row exists and the file
  // `ID` does not, the draft is the dataset's file. Otherwise no client was told that it is stored.
  std::vector<std::string> drafts;
  // Files called `ID.unlisted`, which the first release left without a row. Only a recovery touches
  // them.
  std::vector<std::string> unlisted;
};

std::string DraftName(const std::string& id, int64_t number);
std::string UnlistedName(const std::string& id);
// Returns the dataset's id for a file in any of the lists.
std::string IdOfFile(const std::string& name);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_LISTING_H_
