// The first rows of a table, and the delimiter that makes most sense of them.

#ifndef SCNPG_SERVER_INGEST_TABLE_SAMPLE_H_
#define SCNPG_SERVER_INGEST_TABLE_SAMPLE_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/v1/file.pb.h"
#include "server/ingest/input.h"

namespace scnpg::server {

struct Sample {
  struct Row {
    std::vector<std::string> cells;
    // For each cell, whether it was in quotes.
    std::vector<bool> quoted;
    // The lines on which the row begins and ends, counted from 1.
    int64_t line = 0;
    int64_t last_line = 0;
  };

  v1::Delimiter delimiter = v1::DELIMITER_COMMA;
  // There is always at least one row.
  std::vector<Row> rows;
  // The number of cells that most rows have.
  size_t usual_width = 0;
};

// Reads the sample, with the delimiter and the lines to skip if they are given. It consumes
// `input`. `decimal_commas` says that a line such as 1,5 is known to be one number.
absl::StatusOr<Sample> TakeSample(Input& input, const v1::Dialect& given, bool decimal_commas);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_SAMPLE_H_
