// Files with one value for each row or feature, such as labels or weights, in any format. A list
// may have several columns, one for each output of a model.

#ifndef SCNPG_SERVER_INGEST_LISTS_H_
#define SCNPG_SERVER_INGEST_LISTS_H_

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/matrices.h"
#include "server/ingest/reading.h"
#include "server/ingest/row_names.h"

namespace scnpg::server {

struct List {
  int64_t width() const { return std::max<int64_t>(1, std::ssize(columns)); }
  int64_t length() const { return std::ssize(values) / width(); }
  // If the list `may_wrap` and does not have exactly `length` rows, joins its rows into one column.
  void UnwrapUnlessItHas(int64_t length);

  // The name of the list in error messages.
  std::string file;
  // The values, one column after another. A missing value is NaN.
  std::vector<double> values = {};
  // If the values are codes for words, this has the word for 0, for 1, and so on.
  std::vector<std::string> words = {};
  RowNames names = {};
  // Its heading, if it has one.
  std::string heading = {};
  // The names of its columns, if it has several.
  std::vector<std::string> columns = {};
  // Whether the columns may really be one list that is wrapped over several lines, as plain numbers
  // in a text file may be.
  bool may_wrap = false;
};

// Makes a list of a matrix, and names its columns by their numbers.
absl::StatusOr<List> ListOf(std::string file, DenseNumbers numbers, const Limits& limits);

// The response of a dataset, without the names of its rows.
List ResponseOf(std::string file, const Dataset& dataset);

// Makes `list` the response of `dataset`. The two must have the same rows.
void SetResponse(List list, Dataset& dataset);

// Reads a list from a file in any format. Only the missing words of `dialect` are used.
absl::StatusOr<List> ReadList(const File& file, const v1::Dialect& dialect,
                              const ReadOptions& options);

// Returns `labels` with one row for each of the `rows` rows of `data`. They are paired by name, or
// else by position.
absl::StatusOr<List> LabelsFor(const NamedRows& data, int64_t rows, List labels, Notes& notes);

// Makes `labels` the response of `dataset`, which was read from `file`. Rows that lack a label are
// left out, if `reading` allows that.
absl::Status AttachLabels(const List& labels, const std::string& file, const Reading& reading,
                          Dataset& dataset);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_LISTS_H_
