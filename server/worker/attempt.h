#ifndef SCNPG_SERVER_WORKER_ATTEMPT_H_
#define SCNPG_SERVER_WORKER_ATTEMPT_H_

#include <stop_token>
#include <string>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "scnpg/client/client.h"
#include "server/worker/dataset_cache.h"

namespace scnpg::server {

struct WorkerOptions {
  std::string server;
  // How to reach the server, including the attempt's token.
  client::ClientOptions connection;
  // How long to retry the first call. It is short, since the address may be wrong and no work is
  // lost by giving up.
  absl::Duration first_patience = absl::Minutes(1);
  std::string node;
  DatasetCache cache;
};

// Fetches the task that the token stands for, solves it and reports to the server, whose restarts
// it waits out. After a request to `stop` it sends the best point so far. It succeeds once the
// server has an outcome, even if that is an error.
absl::Status RunAttempt(const WorkerOptions& options, std::stop_source stop);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_WORKER_ATTEMPT_H_
