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

// Finds the format of a file from its content. A format that is recognized but not supported is
// refused, with advice on how to convert the file.
absl::StatusOr<v1::Format> FindFormat(const Package& package);

// Reads a file in the given format. The resulting dataset may have no features.
absl::StatusOr<Dataset> ReadAs(v1::Format name, const Package& package, const Reading& reading);

// Calls `read` with the file's content. An error of the input takes precedence over one of `read`,
// since it makes the content seem to end early.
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
