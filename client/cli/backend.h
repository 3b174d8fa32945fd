#ifndef SCNPG_CLIENT_CLI_BACKEND_H_
#define SCNPG_CLIENT_CLI_BACKEND_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/arguments.h"
#include "client/cli/progress.h"
#include "scnpg/client/client.h"
#include "scnpg/client/private_server.h"

namespace scnpg::cli {

// The server that a command works with, and the ways to get the user's data there.
class Backend {
 public:
  // Which server to use if the user names none.
  enum class Fallback : uint8_t { kPrivate, kLasting };

  // Runs `work` against the server. A private one lives for just that long.
  static absl::Status With(const Arguments& arguments, Fallback fallback,
                           const std::function<absl::Status(Backend&)>& work);

  const client::Client& client() const { return client_; }
  Progress& progress() { return progress_; }

  // Uploads with progress, and for the purpose in the header.
  absl::StatusOr<v1::Dataset> Store(const client::Upload& upload, const DatasetDetail& detail = {});

  // Sets the purpose of what `Dataset`, `Values`, `RowValues` and `ModelId` upload. Until then it
  // is PURPOSE_JOB.
  void set_purpose(v1::Purpose purpose) { purpose_ = purpose; }

  // These make the client's calls of the same names. If the server has dropped what this object
  // uploaded for the call, they send it again and repeat the call.
  absl::StatusOr<v1::Job> SubmitJob(const v1::JobSpec& spec);
  absl::StatusOr<v1::PredictResponse> Predict(v1::PredictRequest request);

  // Describes a file without storing it, or a stored dataset.
  absl::StatusOr<v1::Dataset> Inspect(const DataArgument& data);

  // Uploads `data` if it is a file, and only then its labels. `seed` is the default for synthetic
  // data.
  absl::StatusOr<v1::DatasetRef> Dataset(const DataArgument& data, uint64_t seed,
                                         const DatasetDetail& detail = {});

  // Uploads a number for each row or feature.
  absl::StatusOr<v1::Values> Values(const std::string& file);
  // Uploads a model file, for its solution `at` a point of its grid, or by default its answer.
  absl::StatusOr<std::string> ModelId(const std::string& file, const std::string& at);

  // Uploads a file of values, or else names a column of `data`, which is then read with that column
  // set aside.
  absl::StatusOr<v1::Values> RowValues(const std::string& file_or_column, DataArgument& data);

  // Checks that `name`, which is not a file, is the id of one of the server's jobs, and returns it.
  absl::StatusOr<std::string> JobId(const std::string& name) const;

 private:
  // An upload that the user did not ask for, and that the server may therefore drop.
  struct Implicit {
    client::Upload upload;
    std::string id;
  };
  // Called after an upload was repeated, since data for a prediction then gets another id.
  using Renamer = std::function<void(const std::string& old_id, const std::string& new_id)>;

  Backend(const std::string& address, const client::ClientOptions& options, bool is_private,
          ProgressStyle style);

  absl::StatusOr<v1::Dataset> Send(const client::Upload& upload);
  absl::StatusOr<v1::Dataset> StoreImplicit(client::Upload upload, const DatasetDetail& detail);
  absl::Status CallWithUploads(const std::function<absl::Status()>& call, const Renamer& rename);
  absl::StatusOr<v1::Dataset> LookUp(const DataArgument& data) const;
  absl::Status CheckStored(const std::string& name, absl::string_view noun,
                           const std::function<absl::Status()>& look_up) const;

  const bool is_private_;
  const client::Client client_;
  Progress progress_;
  v1::Purpose purpose_ = v1::PURPOSE_JOB;
  std::vector<Implicit> implicit_;
};

// Whether an argument that may be a file or an id is to be taken for an id.
bool IsId(const std::string& argument);
// Whether DATA is a file or standard input.
bool IsFile(const std::string& argument);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_BACKEND_H_
