#ifndef SCNPG_SERVER_INGEST_PACKAGE_H_
#define SCNPG_SERVER_INGEST_PACKAGE_H_

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "server/base/budget.h"
#include "server/ingest/input.h"

namespace scnpg::server {

// An uploaded file, opened as far as it takes to tell its format. One layer of compression is left
// for an `Input` to undo as it reads; a layer outside that, as in data.npz.gz, is undone into
// memory.
class Package {
 public:
  // Refuses an empty file. Its bytes must outlive the package.
  static absl::StatusOr<Package> Open(const File& file, const ReadOptions& options);

  const File& file() const { return file_; }
  // The first bytes of the content. They are not set for a file that has members.
  const std::string& head() const { return head_; }
  // The files in a NumPy archive or a workbook, or none.
  const std::vector<std::string>& members() const { return members_; }

 private:
  explicit Package(File file) : file_(std::move(file)) {}

  // Sets the head or the members from the outermost layer, and returns whether its content is
  // compressed again.
  absl::StatusOr<bool> InspectOuterLayer(const ReadOptions& options);
  absl::Status UnpackOuterLayer(const ReadOptions& options);

  File file_;
  std::string head_;
  std::vector<std::string> members_;
  std::vector<char> unpacked_;
  std::optional<Budget::Claim> memory_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_PACKAGE_H_
