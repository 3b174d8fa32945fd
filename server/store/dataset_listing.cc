#include "server/store/dataset_listing.h"

#include <algorithm>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "server/store/open_file.h"

namespace scnpg::server {

absl::StatusOr<DatasetListing> DatasetListing::Read(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  if (error) return StorageError("list the datasets", error.value());
  std::ranges::sort(names);

  DatasetListing listing;
  for (const std::string& name : names) {
    if (!name.starts_with("ds-")) continue;
    const std::string id = IdOfFile(name);
    if (name == id) listing.named.push_back(name);
    if (name.starts_with(id + ".draft-")) listing.drafts.push_back(name);
    if (name == UnlistedName(id)) listing.unlisted.push_back(name);
  }
  return listing;
}

std::string DraftName(const std::string& id, int64_t number) {
  return absl::StrCat(id, ".draft-", number);
}

std::string UnlistedName(const std::string& id) { return id + ".unlisted"; }

std::string IdOfFile(const std::string& name) { return name.substr(0, name.find('.')); }

}  // namespace scnpg::server
