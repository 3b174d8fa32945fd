#include "server/http/event_source.h"

#include <optional>

#include "absl/strings/str_cat.h"
#include "server/http/exchange.h"
#include "server/jobs/thinning.h"

namespace scnpg::server {

absl::StatusOr<std::string> EventSource::Poll() {
  sent_.clear();
  const std::optional<JobNews> due = watch_.Poll(JobWatch::Clock::now());
  if (!due) return "";
  sent_ = due->iterations;
  v1::WatchJobResponse news = due->ToMessage();
  if (!watch_.status().ok()) {
    return absl::StrCat("event: failure\ndata: ", ToJson(watch_.status()), "\n\n");
  }
  // A browser must close its stream when it sees the end, so nothing may follow that.
  if (news.has_job() && HasEnded(news.job().state()) && !watch_.done()) news.clear_job();
  if (news.iterations().empty() && !news.has_job()) return ":\n\n";
  if (runs_ > 0) Thin(RunLength(watch_.job().iterations(), runs_), news);
  return absl::StrCat("id: ", watch_.cursor(), "\ndata: ", ToJson(news), "\n\n");
}

}  // namespace scnpg::server
