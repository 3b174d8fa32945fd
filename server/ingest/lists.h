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
  // Makes one column of a list that `may_wrap`, unless it has just `length` rows.
  void UnwrapUnlessItHas(int64_t length);

  // What errors call it.
  std::string file;
  // Each column in turn. A missing one is NaN.
  std::vector<double> values = {};
  // If they are words: the word for 0, for 1, and so on.
  std::vector<std::string> words = {};
  RowNames names = {};
  // Its heading, if it has one.
  std::string heading = {};
  // The names of its columns, if it has several.
  std::vector<std::string> columns = {};
  // Whether those may be only one list that runs along its rows, as plain numbers in a text may.
  bool may_wrap = false;
};

// Numbers the columns of a matrix.
absl::StatusOr<List> ListOf(std::string file, DenseNumbers numbers, const Limits& limits);

// The response of a dataset, without the names of its rows.
List ResponseOf(std::string file, const Dataset& dataset);

// Makes a list the response of a dataset. It must have the same rows.
void SetResponse(List list, Dataset& dataset);

// Of `dialect`, only the missing words count.
absl::StatusOr<List> ReadList(const File& file, const v1::Dialect& dialect,
                              const ReadOptions& options);

// `labels` with a row for each of the `rows` of a file, by their names or else in order.
absl::StatusOr<List> LabelsFor(const NamedRows& data, int64_t rows, List labels, Notes& notes);

// Makes `labels` the response of `dataset`, which was read from `file`. Rows that lack a label are
// left out, if `reading` allows that.
absl::Status AttachLabels(const List& labels, const std::string& file, const Reading& reading,
                          Dataset& dataset);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_LISTS_H_
