#include "server/store/store.h"

#include <utility>

#include "absl/memory/memory.h"
#include "server/base/errors.h"

namespace scnpg::server {

absl::StatusOr<std::unique_ptr<Store>> Store::Open(const std::filesystem::path& path,
                                                   const Limits& limits) {
  std::unique_ptr<DataFolder> folder;
  if (!path.empty()) {
    SCNPG_ASSIGN_OR_RETURN(DataFolder opened,
                           DataFolder::Open(absolute(path), limits.free_disk_bytes));
    folder = std::make_unique<DataFolder>(std::move(opened));
  }
  SCNPG_ASSIGN_OR_RETURN(
      std::unique_ptr<Catalogue> catalogue,
      folder ? Catalogue::Open(*folder) : Catalogue::OpenInMemory(limits.process_bytes / 4));
  auto store = absl::WrapUnique(new Store(limits, std::move(folder), std::move(catalogue)));
  SCNPG_RETURN_IF_ERROR(store->datasets_.Recover());
  return store;
}

Store::Store(const Limits& limits, std::unique_ptr<DataFolder> folder,
             std::unique_ptr<Catalogue> catalogue)
    : limits_(limits),
      memory_(limits.reserved_bytes),
      call_memory_(limits.call_bytes, memory_),
      folder_(std::move(folder)),
      catalogue_(std::move(catalogue)),
      datasets_(*catalogue_, folder_.get(), limits_, memory_),
      jobs_(*catalogue_),
      results_(*catalogue_) {}

}  // namespace scnpg::server
