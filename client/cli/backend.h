#ifndef SCNPG_CLIENT_CLI_BACKEND_H_
#define SCNPG_CLIENT_CLI_BACKEND_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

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

  // Uploads with progress.
  absl::StatusOr<v1::Dataset> Store(const client::Upload& upload, const DatasetDetail& detail = {});

  // Describes a file without storing it, or a stored dataset.
  absl::StatusOr<v1::Dataset> Inspect(const DataArgument& data);

  struct Located {
    v1::DatasetRef reference;
    // Whether it was read as a table, and so has a coding.
    bool has_columns = false;
  };
  // Uploads `data` if it is a file. `seed` is the default for synthetic data.
  absl::StatusOr<Located> Dataset(const DataArgument& data, uint64_t seed,
                                  const DatasetDetail& detail = {});

  // Uploads a number for each row or feature.
  absl::StatusOr<v1::Values> Values(const client::Upload::Content& content);

  // A file's numbers, or else a column of `data`, which is then read with that column set aside.
  absl::StatusOr<v1::Values> RowValues(const std::string& file_or_column, DataArgument& data);

  // The id of the job that `name`, which is no file, stands for.
  absl::StatusOr<std::string> JobId(const std::string& name) const;

 private:
  Backend(const std::string& address, const client::ClientOptions& options, bool is_private,
          ProgressStyle style);

  absl::StatusOr<v1::Dataset> Send(const client::Upload& upload);
  absl::StatusOr<v1::Dataset> LookUp(const DataArgument& data) const;
  absl::Status CheckStored(const std::string& name, absl::string_view noun,
                           const std::function<absl::Status()>& look_up) const;

  const bool is_private_;
  const client::Client client_;
  Progress progress_;
};

// Whether an argument that may be a file or an id is to be taken for an id.
bool IsId(const std::string& argument);
// Whether DATA is a file or standard input.
bool IsFile(const std::string& argument);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_BACKEND_H_
