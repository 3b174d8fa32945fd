#include "client/cli/listing.h"

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "client/cli/format.h"
#include "client/cli/score_table.h"
#include "client/cpp/text.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

std::string LocalTime(const google::protobuf::Timestamp& time) {
  return absl::FormatTime("%Y-%m-%d %H:%M:%S", absl::FromUnixSeconds(time.seconds()),
                          absl::LocalTimeZone());
}

std::string State(const v1::Job& job) {
  if (job.state() == v1::JOB_STATE_QUEUED)
    return absl::StrCat("queued, place ", job.queue_position());
  if (job.state() == v1::JOB_STATE_SUCCEEDED) return "succeeded, " + Word(job.termination());
  return Word(job.state());
}

std::string HeldOutText(const v1::Job& job) {
  if (!job.has_held_out()) return "-";
  const v1::HeldOutScore& score = job.held_out();
  return absl::StrCat(MeasureName(score.measure(), job.resolved().problem().loss()), " ",
                      WithError(score.mean(), score.standard_error()));
}

}  // namespace

std::optional<Standing> StandingOf(const v1::Job& job) {
  const auto of = [](const auto& point) {
    return Standing{point.objective(), point.kkt(), point.support_size()};
  };
  if (job.spec().has_stability() || job.no_model()) return std::nullopt;
  if (job.has_answer()) return of(job.answer());
  return job.has_last_iteration() ? std::optional(of(job.last_iteration())) : std::nullopt;
}

std::string Whereabouts(const v1::Job& job) {
  std::set<std::string> ids;
  std::set<std::string> nodes;
  for (const v1::Placement& placement : job.placements()) {
    // The tasks of an array share the part before the underscore.
    if (!placement.id().empty()) ids.insert(placement.id().substr(0, placement.id().find('_')));
    if (!placement.node().empty()) nodes.insert(placement.node());
  }
  const std::string jobs = absl::StrJoin(ids, ",");
  if (!nodes.empty()) return absl::StrCat(jobs, " on ", absl::StrJoin(nodes, ","));
  if (job.placements().empty()) return "";
  return absl::StrCat(jobs, jobs.empty() ? "" : " ", job.placements(0).state());
}

std::string JobHeading(const v1::Job& job) {
  const std::string& name = job.spec().name();
  return client::Printable(absl::StrCat("== ", job.id(), name.empty() ? "" : ": ", name)) + "\n";
}

std::string JobsTable(std::span<const v1::Job> jobs) {
  const bool scored = std::ranges::any_of(jobs, &v1::Job::has_held_out);
  const bool pinned = std::ranges::any_of(jobs, &v1::Job::pinned);
  const bool on_slurm = std::ranges::any_of(jobs, &v1::Job::placements_size);
  std::vector<Table::Column> columns = {{"ID", kLeft},  {"STATE", kLeft}, {"TASK", kLeft},
                                        {"ITERATIONS"}, {"OBJECTIVE"},    {"SUPPORT"},
                                        {"KKT"}};
  if (scored) columns.push_back({"HELD-OUT", kLeft});
  columns.push_back({"SUBMITTED", kLeft});
  if (pinned) columns.push_back({"PINNED", kLeft});
  if (on_slurm) columns.push_back({"SLURM", kLeft});
  columns.insert(columns.end(), {{"DATA", kLeft}, {"NAME", kLeft}});
  Table table(std::move(columns));
  for (const v1::Job& job : jobs) {
    std::vector<std::string> row = {job.id(), State(job), TaskWord(job.spec()),
                                    Count(job.last_iteration().iteration())};
    if (const std::optional<Standing> standing = StandingOf(job)) {
      row.insert(row.end(), {Rounded(standing->objective), Count(standing->support_size),
                             Magnitude(standing->kkt)});
    } else {
      row.insert(row.end(), 3, "-");
    }
    if (scored) row.push_back(HeldOutText(job));
    row.push_back(LocalTime(job.create_time()));
    if (pinned) row.emplace_back(job.pinned() ? "pinned" : "");
    if (on_slurm) row.push_back(Whereabouts(job));
    row.insert(row.end(), {job.dataset_name(), job.spec().name()});
    table.Add(std::move(row));
  }
  return table.Text();
}

std::string DatasetsTable(std::span<const v1::Dataset> datasets) {
  Table table({{"ID", kLeft},
               {"FORMAT", kLeft},
               {"ROWS"},
               {"FEATURES"},
               {"SIZE"},
               {"STORED", kLeft},
               {"PURPOSE", kLeft},
               {"NAME", kLeft}});
  for (const v1::Dataset& dataset : datasets) {
    table.Add({dataset.id(), dataset.format(), Count(dataset.row_count()),
               Count(dataset.feature_count()), Bytes(dataset.size_bytes()),
               LocalTime(dataset.create_time()), PurposeWord(dataset), dataset.name()});
  }
  return table.Text();
}

std::string StatusTable(const v1::ServerStatus& status) {
  const auto share = [](const v1::ServerStatus::Usage& usage, std::string (*text)(int64_t)) {
    return absl::StrCat(text(usage.used()), " of ", text(usage.limit()));
  };
  std::string jobs;
  for (const v1::ServerStatus::JobCount& some : status.jobs()) {
    absl::StrAppend(&jobs, jobs.empty() ? "" : ", ", Count(some.count()), " ", Word(some.state()));
  }
  Table table({{"", kLeft}, {"", kLeft}});
  table.Add({"Version", status.version()});
  table.Add({"Started", LocalTime(status.start_time())});
  table.Add({"Jobs", jobs});
  table.Add({"Workers", share(status.workers(), Count) + " busy"});
  table.Add({"Memory", share(status.memory_bytes(), Bytes) + " reserved"});
  if (status.has_process_memory_bytes()) {
    table.Add({"Process", share(status.process_memory_bytes(), Bytes) + " in memory"});
  }
  table.Add({"Streams", share(status.streams(), Count) + " open"});
  table.Add({"Datasets", absl::StrCat(Count(status.dataset_count()), ", taking ",
                                      share(status.dataset_bytes(), Bytes))});
  if (status.has_free_disk_bytes()) table.Add({"Disk", Bytes(status.free_disk_bytes()) + " free"});
  return table.Text();
}

}  // namespace scnpg::cli
