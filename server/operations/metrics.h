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
// No label holds a caller's text. Two have no fixed set of values: a user's name, which the
// operator chooses, and a running job's id.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  // `method` must come from a fixed set. `user` may be empty.
  void RecordCall(const std::string& method, const std::string& user, absl::StatusCode code,
                  double seconds);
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
