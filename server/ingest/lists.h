// Files with one value for each row or feature, such as labels or weights, in any format.

#ifndef SCNPG_SERVER_INGEST_LISTS_H_
#define SCNPG_SERVER_INGEST_LISTS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"
#include "server/ingest/row_names.h"

namespace scnpg::server {

struct List {
  // What errors call it.
  std::string file;
  // A missing one is NaN.
  std::vector<double> values = {};
  // If they are words: the word for 0, for 1, and so on.
  std::vector<std::string> words = {};
  RowNames names = {};
  // Its heading, if it has one.
  std::string heading = {};
};

// Of `dialect`, only the missing words count.
absl::StatusOr<List> ReadList(const File& file, const v1::Dialect& dialect,
                              const ReadOptions& options);

// One of `labels` for each of the `rows` of a file, by their names or else in order.
absl::StatusOr<std::vector<double>> LabelsFor(const NamedRows& data, int64_t rows,
                                              const List& labels, Notes& notes);

// Makes `labels` the response of `dataset`, which was read from `file`. Rows that lack a label are
// left out, if `reading` allows that.
absl::Status AttachLabels(const List& labels, const std::string& file, const Reading& reading,
                          Dataset& dataset);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_LISTS_H_
