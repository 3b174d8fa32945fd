#include "client/cli/listing.h"

#include <algorithm>
#include <map>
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
  if (!job.waiting_reason().empty()) return "running, paused";
  return Word(job.state());
}

std::string HeldOutText(const v1::Job& job) {
  if (!job.has_held_out()) return "-";
  const v1::HeldOutScore& score = job.held_out();
  return absl::StrCat(MeasureName(score.measure(), job.resolved().problem().loss()), " ",
                      WithError(score.mean(), score.standard_error()));
}

template <typename Item>
bool HaveOwners(std::span<const Item> items) {
  return std::ranges::any_of(items, [](const Item& item) { return !item.owner().empty(); });
}

// Gives one line to each reason for waiting, since even a long queue has few different ones.
std::string WaitingReasons(std::span<const v1::Job> jobs) {
  std::map<std::string, std::vector<std::string>> ids;
  for (const v1::Job& job : jobs) {
    if (!job.waiting_reason().empty()) ids[job.waiting_reason()].push_back(job.id());
  }
  std::string lines = ids.empty() ? "" : "\n";
  for (const auto& [reason, some] : ids) {
    const std::string subject =
        some.size() == 1 ? some[0] + " waits" : absl::StrCat(Count(std::ssize(some)), " jobs wait");
    absl::StrAppend(&lines, client::Printable(absl::StrCat(subject, ": ", reason, ".")), "\n");
  }
  return lines;
}

std::string UsersTable(const v1::ServerStatus& status) {
  const auto within = [](const v1::ServerStatus::Usage& usage, std::string (*text)(int64_t)) {
    return usage.limit() == 0 ? text(usage.used())
                              : text(usage.used()) + " of " + text(usage.limit());
  };
  Table table({{"USER", kLeft},
               {"ROLE", kLeft},
               {"SHARE"},
               {"QUEUED"},
               {"RUNNING"},
               {"STORED"},
               {"WORKER TIME"}});
  for (const v1::ServerStatus::User& user : status.users()) {
    table.Add({user.name(), user.admin() ? "admin" : "user", absl::StrCat(user.share()),
               within(user.queued_jobs(), Count), Count(user.running_jobs()),
               within(user.stored_bytes(), Bytes), Seconds(user.worker_seconds())});
  }
  return table.Text();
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
  const bool owned = HaveOwners(jobs);
  std::vector<Table::Column> columns = {{"ID", kLeft},  {"STATE", kLeft}, {"TASK", kLeft},
                                        {"ITERATIONS"}, {"OBJECTIVE"},    {"SUPPORT"},
                                        {"KKT"}};
  if (scored) columns.push_back({"HELD-OUT", kLeft});
  columns.push_back({"SUBMITTED", kLeft});
  if (owned) columns.push_back({"OWNER", kLeft});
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
    if (owned) row.push_back(job.owner().empty() ? "-" : job.owner());
    if (pinned) row.emplace_back(job.pinned() ? "pinned" : "");
    if (on_slurm) row.push_back(Whereabouts(job));
    row.insert(row.end(), {job.dataset_name(), job.spec().name()});
    table.Add(std::move(row));
  }
  return table.Text() + WaitingReasons(jobs);
}

std::string DatasetsTable(std::span<const v1::Dataset> datasets) {
  const bool owned = HaveOwners(datasets);
  std::vector<Table::Column> columns = {{"ID", kLeft},     {"FORMAT", kLeft}, {"ROWS"},
                                        {"FEATURES"},      {"SIZE"},          {"STORED", kLeft},
                                        {"PURPOSE", kLeft}};
  if (owned) columns.push_back({"OWNER", kLeft});
  columns.push_back({"NAME", kLeft});
  Table table(std::move(columns));
  for (const v1::Dataset& dataset : datasets) {
    std::vector<std::string> row = {dataset.id(),
                                    dataset.format(),
                                    Count(dataset.row_count()),
                                    Count(dataset.feature_count()),
                                    Bytes(dataset.size_bytes()),
                                    LocalTime(dataset.create_time()),
                                    PurposeWord(dataset)};
    if (owned) row.push_back(dataset.owner().empty() ? "-" : dataset.owner());
    row.push_back(dataset.name());
    table.Add(std::move(row));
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
  if (!status.user().empty()) table.Add({"User", status.user()});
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
  return status.users().empty() ? table.Text() : table.Text() + "\n" + UsersTable(status);
}

}  // namespace scnpg::cli
