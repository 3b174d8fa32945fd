// The formats that the server reads, and how each is known by its content. A new format is one
// reader and one row of the table in formats.cc.

#ifndef SCNPG_SERVER_INGEST_FORMATS_H_
#define SCNPG_SERVER_INGEST_FORMATS_H_

#include <utility>

#include "absl/status/statusor.h"
#include "server/base/errors.h"
#include "server/ingest/dataset.h"
#include "server/ingest/package.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

// Refuses one that is known and not read, with the way to convert it.
absl::StatusOr<v1::Format> FindFormat(const Package& package);

// The dataset may be left with no features.
absl::StatusOr<Dataset> ReadAs(v1::Format name, const Package& package, const Reading& reading);

// Calls `read` with the file's content. A failure of the input comes first, since it makes the
// content seem to end early.
template <typename Read>
auto ReadWith(const File& file, const ReadOptions& options, const Read& read)
    -> decltype(read(std::declval<Input&>())) {
  Input input(file, options);
  auto result = read(input);
  SCNPG_RETURN_IF_ERROR(input.status());
  return result;
}

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_FORMATS_H_
