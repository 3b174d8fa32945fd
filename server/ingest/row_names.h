// The names of a file's rows, and how a list is paired with data by them.

#ifndef SCNPG_SERVER_INGEST_ROW_NAMES_H_
#define SCNPG_SERVER_INGEST_ROW_NAMES_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/notes.h"

namespace scnpg::server {

struct RowNames {
  void Add(std::string_view name);
  std::vector<std::string_view> Split() const;
  bool empty() const { return text.empty(); }

  // The names, each followed by a zero byte.
  std::string text = {};
  std::string heading = {};
  // False for a first column that was merely dropped. It names the rows only for a list whose own
  // names stand under the same heading.
  bool declared = true;
};

// The row names of one of the two files that are paired, and that file's name for messages.
struct NamedRows {
  const RowNames& names;
  std::string file;
};

// Returns for each row of `data` the index of its value in `list`. The result is empty if the rows
// pair by position, as they do unless both have names and the list's are in another order. The list
// may have further rows. It is refused if it shares some names with the data, but neither all of
// them nor their order.
absl::StatusOr<std::vector<int64_t>> PairRows(const NamedRows& data, const NamedRows& list,
                                              Notes& notes);

// Whether the names only count the rows from 0 or 1, as pandas and R do by default.
bool OnlyCount(const std::vector<std::string_view>& names);

// Returns `values` with the rows of each column in the order of `places`. If `places` is empty, the
// order stays.
std::vector<double> Rearranged(std::vector<double> values, const std::vector<int64_t>& places,
                               int64_t columns);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_ROW_NAMES_H_
