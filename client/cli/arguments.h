// What the user asked for, once the flags are parsed. An empty string stands for a flag not given.

#ifndef SCNPG_CLIENT_CLI_ARGUMENTS_H_
#define SCNPG_CLIENT_CLI_ARGUMENTS_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/credentials.h"
#include "scnpg/v1/service.pb.h"

namespace scnpg::cli {

struct DataArgument {
  // A file, "-", a dataset's id, or synthetic:NAME,key=value...
  std::string source;
  // The file that holds the response, if `source` does not.
  std::string labels;
  // How to read a file, and for new rows the prediction that they are for.
  v1::DataFile reading;
  std::optional<v1::PredictRequest> prediction;
};

// Values for fields of a loss or a penalty, such as "gamma", by the field's name.
using Shapes = std::map<std::string, double>;

// Most flags go straight into `spec`. The others depend on each other, or name files.
struct JobArguments {
  v1::JobSpec spec;
  DataArgument data;
  DataArgument test;
  Shapes loss_shapes;
  Shapes penalty_shapes;
  std::vector<std::string> positive_labels;
  std::string weights;
  std::string offsets;
  std::string events;
  std::string entries;
  std::string strata;
  v1::Ties ties = v1::TIES_UNSPECIFIED;
  std::string groups;
  std::string penalty_factors;
  std::string lower_bounds;
  std::string upper_bounds;
  std::string fold_ids;
  std::string splits;
  std::string truth;
  std::string init;
  std::optional<double> init_lambda;
};

enum class ProgressStyle : uint8_t { kAuto, kTable, kJsonLines, kNone };

struct Arguments {
  std::string server;
  CredentialArguments credentials;
  bool json = false;
  bool full = false;
  std::string output;
  // The file for the held-out predictions of a cross-validation.
  std::string output_predictions;
  ProgressStyle progress = ProgressStyle::kAuto;

  // solve, submit, path, cv, stability and compare
  JobArguments job;
  bool detach = false;
  std::vector<v1::Method> methods = {v1::METHOD_PG, v1::METHOD_MANACC, v1::METHOD_SCN_PG,
                                     v1::METHOD_ASCN_PG, v1::METHOD_AUTO};

  // watch, result, cancel, pin, unpin and delete
  std::vector<std::string> ids;

  // jobs
  v1::JobState state = v1::JOB_STATE_UNSPECIFIED;
  std::optional<size_t> limit;
  std::string search;

  // upload, inspect and predict
  DataArgument data;
  std::string name;
  std::string model;
  std::string offsets;
  std::string strata;
  // The type of this prediction also applies to `output_predictions`.
  v1::PredictRequest prediction;
};

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_ARGUMENTS_H_
