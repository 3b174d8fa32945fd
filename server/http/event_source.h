#ifndef SCNPG_SERVER_HTTP_EVENT_SOURCE_H_
#define SCNPG_SERVER_HTTP_EVENT_SOURCE_H_

#include <cstdint>
#include <string>
#include <utility>

#include "server/base/budget.h"
#include "server/http/body_source.h"
#include "server/jobs/job_watch.h"

namespace scnpg::server {

// A watch as server-sent events.
class EventSource final : public BodySource {
 public:
  // With `runs` above 0, each event is thinned as if the whole job so far were cut into that many.
  EventSource(JobWatch watch, Budget::Claim place, int64_t runs)
      : watch_(std::move(watch)), place_(std::move(place)), runs_(runs) {}

  absl::StatusOr<std::string> Poll() override;
  bool done() const override { return watch_.done(); }

 private:
  JobWatch watch_;
  Budget::Claim place_;
  int64_t runs_;
  // The batches of the last event. Their memory stays reserved until its text has been sent.
  ProgressBatches sent_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_EVENT_SOURCE_H_
