// The C++ client of an scnpg server. The messages are described in proto/scnpg/v1.
//
//   const Client client("127.0.0.1:7420");
//   absl::StatusOr<v1::Dataset> dataset = client.UploadDataset(FileUpload("a9a"));
//   v1::JobSpec spec;
//   spec.mutable_dataset()->set_id(dataset->id());
//   absl::StatusOr<v1::Job> job = client.SubmitJob(spec);
//   job = client.WatchJob(job->id(), [](const v1::WatchJobResponse& news) { Draw(news); });
//   absl::StatusOr<v1::Result> result = client.GetResult(job->id());

#ifndef SCNPG_CLIENT_CLIENT_H_
#define SCNPG_CLIENT_CLIENT_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "scnpg/client/upload.h"
#include "scnpg/v1/service.pb.h"
#include "scnpg/v1/wording.pb.h"

namespace scnpg::client {

class Connection;

// Each is PEM text, not the name of a file.
struct TlsOptions {
  // The authorities that may vouch for the server. Default: the system's.
  std::string authorities = {};
  // For a server that asks for a client certificate.
  std::string certificate = {};
  std::string key = {};
};

struct ClientOptions {
  // How long to keep trying a server that has answered before and is now out of reach.
  absl::Duration patience = absl::Seconds(30);
  // Sent with every call, unless it is empty. It must pass IsToken.
  std::string token = {};
  // If this is not set, the connection is not encrypted.
  std::optional<TlsOptions> tls = std::nullopt;
};

struct UploadProgress {
  int64_t sent_bytes = 0;
  // Unknown while a pipe is being read. Once all is sent, the server reads the data.
  std::optional<int64_t> total_bytes;
};

struct UploadOptions {
  // Whether to hash the data first and send it only if the server lacks it. A pipe is always sent,
  // and so is data for a prediction.
  bool skip_if_stored = true;
  std::function<void(const UploadProgress&)> on_progress = nullptr;
};

// Every method blocks, and may be called from any thread. Callbacks run on the calling thread.
//
// A failure has the server's code and message, or is UNAVAILABLE if the server is out of reach.
// Calls are repeated after a broken connection or a restart of the server, with growing pauses,
// except deletions and uploads from pipes.
class Client {
 public:
  using Watcher = std::function<void(const v1::WatchJobResponse&)>;

  // `address` is HOST:PORT or unix:PATH. The first call connects.
  explicit Client(const std::string& address, const ClientOptions& options = {});

  absl::StatusOr<v1::Dataset> UploadDataset(const Upload& upload,
                                            const UploadOptions& options = {}) const;
  absl::StatusOr<v1::Dataset> GetDataset(const std::string& id) const;
  // Lists all datasets, newest first.
  absl::StatusOr<std::vector<v1::Dataset>> ListDatasets() const;
  absl::Status DeleteDataset(const std::string& id) const;

  // Submissions with the same `request_id` make one job. By default each call draws its own.
  absl::StatusOr<v1::Job> SubmitJob(const v1::JobSpec& spec,
                                    const std::string& request_id = "") const;
  absl::StatusOr<v1::Job> GetJob(const std::string& id) const;
  // Lists the newest `limit` jobs, or those in one state, newest first. With `search`, it lists
  // only those whose id, name or dataset's name contains that text, in any case.
  absl::StatusOr<std::vector<v1::Job>> ListJobs(v1::JobState state = v1::JOB_STATE_UNSPECIFIED,
                                                size_t limit = SIZE_MAX,
                                                const std::string& search = "") const;
  // Returns before the job has stopped.
  absl::StatusOr<v1::Job> CancelJob(const std::string& id) const;
  absl::Status DeleteJob(const std::string& id) const;
  // Keeps a job and its datasets from expiring, or with false lets them expire again.
  absl::StatusOr<v1::Job> PinJob(const std::string& id, bool pinned = true) const;

  // Waits for a job to end and returns it. `watcher` gets every iteration from the first, once and
  // in order, even if the stream breaks. A request to `stop` returns CANCELLED; the job goes on.
  absl::StatusOr<v1::Job> WatchJob(const std::string& id, const Watcher& watcher = nullptr,
                                   const std::stop_token& stop = {}) const;

  // The whole result, with its solutions and all of their coefficients.
  absl::StatusOr<v1::Result> GetResult(const std::string& id) const;
  // Returns the result with only the solution at `place`. Its `selected` is still a place among all
  // solutions.
  absl::StatusOr<v1::Result> GetSolution(const std::string& id, int place) const;

  // The result as a file, such as a model file.
  absl::StatusOr<std::string> ExportResult(const std::string& id,
                                           v1::ExportResultRequest::Document document) const;

  // The predictions for all rows. An upload with PURPOSE_PREDICTION serves one attempt only, so
  // after a broken connection the reason may be DATASET_NOT_FOUND. Then upload it and call again.
  absl::StatusOr<v1::PredictResponse> Predict(const v1::PredictRequest& request) const;

  absl::StatusOr<v1::ServerStatus> GetStatus() const;
  absl::StatusOr<v1::DescribeOptionsResponse> DescribeOptions() const;

 private:
  // Copies of a client share it.
  std::shared_ptr<Connection> connection_;
};

// Whether `text` has only what a header can carry: printable ASCII, without spaces.
bool IsToken(const std::string& text);

// Whether the job is in a state that it will never leave.
bool HasEnded(const v1::Job& job);

// The server's stable word for a failure, such as "DATASET_NOT_FOUND", or "" if it gave none.
std::string Reason(const absl::Status& status);

// A failure with the option at fault, its place and its remedy, as far as the server gave them.
v1::Error Details(const absl::Status& status);

}  // namespace scnpg::client

#endif  // SCNPG_CLIENT_CLIENT_H_
