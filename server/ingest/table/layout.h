// Finds from a table's first rows how it is written: its delimiter, where it starts, and its
// header.

#ifndef SCNPG_SERVER_INGEST_TABLE_LAYOUT_H_
#define SCNPG_SERVER_INGEST_TABLE_LAYOUT_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/v1/file.pb.h"
#include "server/ingest/input.h"

namespace scnpg::server {

struct Layout {
  // All is set but the decimal mark and the encoding, which only the whole file can settle.
  v1::Dialect dialect;
  // One for each column. Without a heading, that is "x" and the column's position from 1.
  std::vector<std::string> names;
  // The lines before the first row of data.
  int64_t lines_above_data = 0;
  std::vector<std::string> remarks;
};

// `known_names` are names that the user or a model expects, and so mark a row as the header. It
// consumes `input`.
absl::StatusOr<Layout> FindLayout(Input& input, const v1::Dialect& given,
                                  std::span<const std::string> known_names);

// Whether a row of a table that is `width` columns wide is only a comment.
bool IsComment(std::span<const std::string_view> cells, size_t width, v1::Delimiter delimiter);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_LAYOUT_H_
