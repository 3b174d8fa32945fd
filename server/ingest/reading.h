// The options and the context with which a data file is read.

#ifndef SCNPG_SERVER_INGEST_READING_H_
#define SCNPG_SERVER_INGEST_READING_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "scnpg/v1/file.pb.h"
#include "scnpg/v1/result.pb.h"
#include "server/ingest/input.h"

namespace scnpg::server {

struct List;

// What a file is read for.
enum class Role : uint8_t {
  // Training data. Its response is its last column, unless another is named.
  kTraining,
  // Test data. Its response is the same column as the training data's.
  kTest,
  // New rows to predict. They have no response unless one is named, and no row may be dropped.
  kPrediction,
  // A list of values. All of its columns but any row names are read as responses, and the caller
  // deals with missing values.
  kList,
};

// How a data file is to be read.
struct Reading {
  // Whether to take a column or an array for the response although `file` names none.
  bool wants_default_response() const {
    return role != Role::kPrediction && file.response_case() == v1::DataFile::RESPONSE_NOT_SET &&
           file.targets().empty();
  }
  bool names_response() const { return file.has_target() || !file.targets().empty(); }
  // The name of the option by which `file` names its response.
  const char* target_option() const { return file.targets().empty() ? "target" : "targets"; }
  bool handles_missing() const {
    return file.missing() == v1::MISSING_DROP || file.missing() == v1::MISSING_MEAN;
  }

  // The user's options. A `like_dataset_id` in them has been replaced by that dataset's `coding`.
  v1::DataFile file;
  ReadOptions options;
  Role role = Role::kTraining;
  // Whether the file is only being inspected. Missing values that `file` would refuse then cause
  // only a warning.
  bool inspecting = false;
  // The response, if it is a file of its own.
  const List* labels = nullptr;

  // The rest is for test data and new rows.

  // How the training file was read. It settles what `file` and the content leave open.
  v1::DataFile remembered = {};
  // The training data's side columns that are read if they are there.
  std::vector<v1::Column> side_columns = {};
  // The name of the side column that holds the strata of new rows, if one does.
  std::string strata_column = {};
  // As in `PredictRequest`.
  std::vector<std::string> id_columns = {};
  // For training data without a coding, this gives its features and their means. It may be null if
  // there is a coding.
  std::shared_ptr<const v1::Model> model = nullptr;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_READING_H_
