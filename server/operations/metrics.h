#ifndef SCNPG_SERVER_OPERATIONS_METRICS_H_
#define SCNPG_SERVER_OPERATIONS_METRICS_H_

#include <memory>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "scnpg/v1/service.pb.h"

namespace scnpg::server {

// What Prometheus is told. docs/monitoring.md lists it. Thread-safe.
//
// No label holds a caller's text. The only one without a fixed set of values is a running job's id,
// and there are no more of those than workers.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  // `method` must come from a fixed set.
  void RecordCall(const std::string& method, absl::StatusCode code, double seconds);
  // For a job that has run and ended.
  void RecordJob(const v1::Job& job);

  // In the text format.
  std::string Render(const v1::ServerStatus& status, std::span<const v1::Job> running) const;

 private:
  // Keeps the library's headers out of this one.
  struct Families;

  std::unique_ptr<Families> families_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_OPERATIONS_METRICS_H_
