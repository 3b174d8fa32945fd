// The files in a data folder's `datasets`. Their names tell what a crash has interrupted from what
// a catalogue has lost.

#ifndef SCNPG_SERVER_STORE_DATASET_LISTING_H_
#define SCNPG_SERVER_STORE_DATASET_LISTING_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace scnpg::server {

// Each list has the names of files, in order. A file by any other name is not ours.
struct DatasetListing {
  static absl::StatusOr<DatasetListing> Read(const std::filesystem::path& folder);

  // `ID`: the catalogue has a row for it, and had before the file got this name.
  std::vector<std::string> named;
  // `ID.draft-N`: on its way in or out. If its row exists and `ID` does not, it is the dataset's
  // file, and otherwise nobody was told that it is stored.
  std::vector<std::string> drafts;
  // `ID.unlisted`: the first release left it without a row. Only a recovery touches it.
  std::vector<std::string> unlisted;
};

std::string DraftName(const std::string& id, int64_t number);
std::string UnlistedName(const std::string& id);
// Of a file in any of the lists.
std::string IdOfFile(const std::string& name);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_LISTING_H_
