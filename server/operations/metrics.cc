#include "server/operations/metrics.h"

#include <algorithm>
#include <iterator>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "google/protobuf/util/time_util.h"
#include "prometheus/counter.h"
#include "prometheus/gauge.h"
#include "prometheus/histogram.h"
#include "prometheus/registry.h"
#include "prometheus/text_serializer.h"

namespace scnpg::server {
namespace {

using google::protobuf::Timestamp;
using prometheus::Counter;
using prometheus::Family;
using prometheus::Histogram;
using prometheus::Registry;

const Histogram::BucketBoundaries kSeconds = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25,
                                              1,     2.5,    10,    60,   600,   3600};

std::string Word(v1::JobState state) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::JobState_Name(state), "JOB_STATE_"));
}

double SecondsBetween(const Timestamp& first, const Timestamp& last) {
  const auto microseconds = google::protobuf::util::TimeUtil::DurationToMicroseconds(last - first);
  return std::max(0.0, static_cast<double>(microseconds) / 1e6);
}

template <typename Builder>
auto& Declare(Builder builder, const std::string& name, const char* help, Registry& registry) {
  return builder.Name("scnpg_" + name).Help(help).Register(registry);
}

// A server without users has no such label.
prometheus::Labels WithUser(prometheus::Labels labels, const std::string& user) {
  if (!user.empty()) labels["user"] = user;
  return labels;
}

// Gauges live for one scrape, so that a job's series ends when the job does.
class Snapshot {
 public:
  template <typename Number>
  void Set(const std::string& name, const char* help, Number value,
           const prometheus::Labels& labels = {}) {
    Declare(prometheus::BuildGauge(), name, help, registry_)
        .Add(labels)
        .Set(static_cast<double>(value));
  }

  void Count(const std::string& name, const char* help, double value,
             const prometheus::Labels& labels) {
    Declare(prometheus::BuildCounter(), name, help, registry_).Add(labels).Increment(value);
  }

  std::vector<prometheus::MetricFamily> Collect() const { return registry_.Collect(); }

 private:
  Registry registry_;
};

void Describe(const v1::ServerStatus& status, Snapshot& gauges) {
  gauges.Set("build_info", "Always 1.", 1, {{"version", status.version()}});
  gauges.Set("start_time_seconds", "When the server started.", status.start_time().seconds());
  for (const v1::ServerStatus::JobCount& some : status.jobs()) {
    gauges.Set("jobs", "Stored jobs.", some.count(), {{"state", Word(some.state())}});
  }
  gauges.Set("workers", "Threads that jobs may have.", status.workers().limit());
  gauges.Set("workers_busy", "Threads that jobs have.", status.workers().used());
  gauges.Set("memory_limit_bytes", "What may be reserved.", status.memory_bytes().limit());
  gauges.Set("memory_reserved_bytes", "Reserved by jobs, uploads and calls.",
             status.memory_bytes().used());
  gauges.Set("memory_held_bytes", "Held by the process, without mapped files.",
             status.process_memory_bytes().used());
  gauges.Set("streams_limit", "Streams that may be open.", status.streams().limit());
  gauges.Set("streams", "Open streams.", status.streams().used());
  gauges.Set("datasets", "Stored datasets.", status.dataset_count());
  gauges.Set("datasets_limit_bytes", "What datasets may take.", status.dataset_bytes().limit());
  gauges.Set("datasets_bytes", "What datasets take.", status.dataset_bytes().used());
  if (status.has_free_disk_bytes()) {
    gauges.Set("disk_free_bytes", "Free on the data folder's disk.", status.free_disk_bytes());
  }
}

void Describe(const v1::ServerStatus::User& user, Snapshot& gauges) {
  const prometheus::Labels labels = {{"user", user.name()}};
  gauges.Set("user_share", "A user's share of the workers.", user.share(), labels);
  for (const auto& [state, count] : {std::pair("queued", user.queued_jobs().used()),
                                     std::pair("running", user.running_jobs())}) {
    gauges.Set("user_jobs", "A user's jobs that have not ended.", count,
               WithUser({{"state", state}}, user.name()));
  }
  gauges.Set("user_stored_bytes", "What a user's datasets and ended jobs take.",
             user.stored_bytes().used(), labels);
  gauges.Count("user_worker_seconds_total", "The workers' time that a user's jobs have had.",
               user.worker_seconds(), labels);
}

void Describe(const v1::Job& job, Snapshot& gauges) {
  if (!job.has_last_iteration()) return;
  const v1::Iteration& last = job.last_iteration();
  // Prometheus keeps the label `job` for itself.
  const prometheus::Labels labels = WithUser({{"job_id", job.id()}}, job.owner());
  gauges.Set("job_iteration", "A running job's iteration.", last.iteration(), labels);
  gauges.Set("job_objective", "A running job's objective.", last.objective(), labels);
  gauges.Set("job_kkt", "A running job's KKT residual.", last.kkt(), labels);
  gauges.Set("job_support_size", "A running job's nonzeros.", last.support_size(), labels);
}

}  // namespace

struct Metrics::Families {
  Registry registry;
  Family<Counter>& calls =
      Declare(prometheus::BuildCounter(), "calls_total", "gRPC calls that have ended.", registry);
  Family<Histogram>& call_seconds = Declare(prometheus::BuildHistogram(), "call_duration_seconds",
                                            "How long gRPC calls took.", registry);
  Family<Counter>& runs =
      Declare(prometheus::BuildCounter(), "runs_total", "Jobs that have run to an end.", registry);
  Histogram& wait_seconds = Declare(prometheus::BuildHistogram(), "job_wait_seconds",
                                    "From a job's submission to its last start.", registry)
                                .Add({}, kSeconds);
  Histogram& run_seconds = Declare(prometheus::BuildHistogram(), "job_run_seconds",
                                   "From a job's last start to its end.", registry)
                               .Add({}, kSeconds);
};

Metrics::Metrics() : families_(std::make_unique<Families>()) {}
Metrics::~Metrics() = default;

void Metrics::RecordCall(const std::string& method, const std::string& user, absl::StatusCode code,
                         double seconds) {
  families_->calls
      .Add(WithUser({{"method", method}, {"code", absl::StatusCodeToString(code)}}, user))
      .Increment();
  families_->call_seconds.Add({{"method", method}}, kSeconds).Observe(seconds);
}

void Metrics::RecordJob(const v1::Job& job) {
  families_->runs.Add(WithUser({{"state", Word(job.state())}}, job.owner())).Increment();
  families_->wait_seconds.Observe(SecondsBetween(job.create_time(), job.start_time()));
  families_->run_seconds.Observe(SecondsBetween(job.start_time(), job.end_time()));
}

std::string Metrics::Render(const v1::ServerStatus& status,
                            std::span<const v1::Job> running) const {
  Snapshot gauges;
  Describe(status, gauges);
  for (const v1::ServerStatus::User& user : status.users()) Describe(user, gauges);
  for (const v1::Job& job : running) Describe(job, gauges);
  std::vector<prometheus::MetricFamily> all = gauges.Collect();
  std::ranges::move(families_->registry.Collect(), std::back_inserter(all));
  return prometheus::TextSerializer().Serialize(all);
}

}  // namespace scnpg::server
