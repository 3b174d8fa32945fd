#include "server/ingest/package.h"

#include <string_view>

#include "server/base/errors.h"
#include "server/ingest/npz.h"
#include "server/ingest/unsupported_formats.h"
#include "server/ingest/workbook/workbook.h"

namespace scnpg::server {

absl::StatusOr<Package> Package::Open(const File& file, const ReadOptions& options) {
  Package package(file);
  SCNPG_ASSIGN_OR_RETURN(const bool layered, package.InspectOuterLayer(options));
  if (!layered) return package;
  SCNPG_RETURN_IF_ERROR(package.UnpackOuterLayer(options));
  SCNPG_ASSIGN_OR_RETURN(const bool deeper, package.InspectOuterLayer(options));
  if (!deeper) return package;
  return Error(Reason::kUnknownFormat, "%s is compressed more than twice over; unpack it",
               file.name);
}

absl::StatusOr<bool> Package::InspectOuterLayer(const ReadOptions& options) {
  if (IsZip(file_.bytes)) {
    const absl::StatusOr<std::vector<std::string>> members = ListZip(file_.bytes);
    if (!members.ok()) {
      return Reworded(members.status(),
                      absl::StrFormat("%s %s", file_.name, members.status().message()));
    }
    if (LooksLikeNpz(*members) || LooksLikeWorkbook(*members)) {
      members_ = *members;
      return false;
    }
    SCNPG_RETURN_IF_ERROR(RefuseUnsupportedZip(file_.name, *members));
  }
  Input input(file_, options);
  head_ = input.Peek(Input::kMaxPeek).substr(0, Input::kMaxPeek);
  SCNPG_RETURN_IF_ERROR(input.status());
  if (head_.empty()) return Error(Reason::kInvalidData, "%s is empty", file_.name);
  return IsZip(head_) || IsCompressed(head_);
}

absl::Status Package::UnpackOuterLayer(const ReadOptions& options) {
  if (options.limits.claim != nullptr) memory_.emplace(options.limits.claim->budget());
  Input input(file_, options);
  for (std::string_view bytes; !(bytes = input.Peek(1)).empty(); input.Skip(bytes.size())) {
    // While the content moves to a larger buffer, it is in memory twice.
    const auto needed = static_cast<int64_t>(2 * (unpacked_.size() + bytes.size()));
    if (memory_) SCNPG_RETURN_IF_ERROR(At(file_.name, ReserveMemory(*memory_, needed)));
    unpacked_.insert(unpacked_.end(), bytes.begin(), bytes.end());
  }
  file_.bytes = {unpacked_.data(), unpacked_.size()};
  return input.status();
}

}  // namespace scnpg::server
