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
  // Its response is its last column, unless another is named.
  kTraining,
  // Its response is the training data's column.
  kTest,
  // It has no response unless one is named, and each of its rows must stay.
  kPrediction,
  // All of its columns are responses, beside any row names. Its gaps are left to whoever reads it.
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
  // Whichever of the two `file` has.
  const char* target_option() const { return file.targets().empty() ? "target" : "targets"; }
  bool handles_missing() const {
    return file.missing() == v1::MISSING_DROP || file.missing() == v1::MISSING_MEAN;
  }

  // With a `coding` in the place of a `like_dataset_id`.
  v1::DataFile file;
  ReadOptions options;
  Role role = Role::kTraining;
  // Missing values that `file` would refuse draw only a warning.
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
  // If the training data has no coding: its features and their means. Otherwise it may be null.
  std::shared_ptr<const v1::Model> model = nullptr;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_READING_H_
