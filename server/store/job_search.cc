#include "server/store/job_search.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "nlohmann/json.hpp"
#include "proto/option_catalog.h"
#include "proto/words.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/store/holdings.h"
#include "server/store/job_result.h"
#include "server/store/result_store.h"
#include "server/store/seal.h"

namespace scnpg::server {
namespace {

using Row = Database::Row;

// The keywords are limited because each is looked for in every job.
constexpr size_t kMostKeywords = 20;
constexpr int64_t kAny = -1;
// The second argument is the text to search for, and the third the keywords.
constexpr const char* kHasWords =
    " AND instr(words, ?2) AND NOT EXISTS "
    "(SELECT 1 FROM json_each(?3) WHERE NOT instr(words || traits, value))";

// People know a choice by its word, such as "l1", and by its label, such as "Lasso".
std::string NamesOf(const v1::OptionDescription& option, const std::string& word) {
  const auto choice =
      std::ranges::find(option.choices(), word, &v1::OptionDescription::Choice::word);
  return absl::StrCat("\n", word, "\n", choice == option.choices().end() ? "" : choice->label());
}

// Returns the keywords as one JSON list, since a statement has a fixed number of arguments.
absl::StatusOr<std::string> KeywordsOf(const v1::ListJobsRequest& request) {
  const std::vector<std::string> words =
      absl::StrSplit(Folded(request.keywords()), ' ', absl::SkipEmpty());
  if (words.size() > kMostKeywords) {
    return Error(Reason::kInvalidRequest, "the search has %d words, but may have at most %d",
                 words.size(), kMostKeywords);
  }
  return nlohmann::json(words).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

absl::Status IndexOldJob(Database& database, int64_t job) {
  std::optional<v1::Job> record;
  SCNPG_RETURN_IF_ERROR(database.Run(
      "SELECT record, content FROM jobs LEFT JOIN results ON job = sequence WHERE sequence = ?",
      {job}, [&](const Row& row) {
        if (!Unseal(row.Bytes(0), kOwnId, record.emplace()).ok()) record.reset();
        storage::v1::ResultHead head;
        if (record && Unseal(row.Bytes(1), job, head).ok()) {
          record->set_no_model(LacksModel(head.result()));
          record->set_warning_count(head.result().warnings_size());
        }
        return absl::OkStatus();
      }));
  if (!record) return absl::OkStatus();
  SCNPG_RETURN_IF_ERROR(
      database.Run("UPDATE jobs SET traits = ?, converged = ?, record = ? WHERE sequence = ?",
                   {TraitsOf(*record), ConvergedOf(*record), Seal(*record, kOwnId), job}));
  return record->has_end_time() ? CountBytes(database, job) : absl::OkStatus();
}

}  // namespace

std::string WordsOf(const v1::Job& record) {
  return Folded(absl::StrCat(record.id(), "\n", record.spec().name(), "\n", record.dataset_name()));
}

std::string TraitsOf(const v1::Job& record) {
  const v1::JobSpec& spec = record.spec();
  const v1::OptionDescription& penalty = FindOption("penalty")->description;
  std::string traits =
      absl::StrCat("\n", spec.dataset().id(), NamesOf(TaskOption(), TaskWord(spec)),
                   NamesOf(FindOption("loss")->description, KindWord(spec.problem().loss())),
                   NamesOf(penalty, KindWord(spec.problem().penalty())));
  for (const v1::Tuning& tuning : spec.cross_validation().tune()) {
    traits += "\ntuning";
    if (tuning.option() != penalty.name()) continue;
    for (const std::string& value : tuning.values()) traits += NamesOf(penalty, Dashed(value));
  }
  return Folded(traits);
}

int64_t ConvergedOf(const v1::Job& record) {
  return record.termination() == v1::TERMINATION_CONVERGED ? 1 : 0;
}

absl::Status FindJobs(Database& database, std::string_view scope,
                      const v1::ListJobsRequest& request, int64_t first, int64_t limit,
                      const Database::OnRow& take) {
  SCNPG_ASSIGN_OR_RETURN(const std::string keywords, KeywordsOf(request));
  int64_t state = request.state();
  if (request.has_converged()) {
    if (state != v1::JOB_STATE_UNSPECIFIED && state != v1::JOB_STATE_SUCCEEDED)
      return absl::OkStatus();
    state = v1::JOB_STATE_SUCCEEDED;
  }
  const int64_t converged = request.has_converged() ? int64_t{request.converged()} : kAny;
  // Only a statement that always asks for a state uses the index of states.
  const std::string query = absl::StrCat(
      "SELECT id, record, state, sequence IN pins, owner, sequence FROM jobs WHERE ",
      WithinScope(scope), kHasWords,
      state == v1::JOB_STATE_UNSPECIFIED ? "" : " AND state = ?4 AND ?5 IN (-1, converged)",
      " AND sequence <= ?6 ORDER BY sequence DESC LIMIT ?7");
  return database.Run(query.c_str(),
                      {scope, Folded(request.search()), keywords, state, converged, first, limit},
                      take);
}

absl::Status CountJobs(Database& database, std::string_view scope,
                       const v1::ListJobsRequest& request, v1::ListJobsResponse& list) {
  SCNPG_ASSIGN_OR_RETURN(const std::string keywords, KeywordsOf(request));
  const auto take = [&list](const Row& row) {
    if (row.Integer(0) < v1::JobState_MIN || row.Integer(0) > v1::JobState_MAX)
      return absl::OkStatus();
    v1::ListJobsResponse::Count& count = *list.add_counts();
    count.set_state(static_cast<v1::JobState>(row.Integer(0)));
    if (count.state() == v1::JOB_STATE_SUCCEEDED) count.set_converged(row.Integer(1) != 0);
    count.set_count(row.Integer(2));
    return absl::OkStatus();
  };
  const auto query = [scope](const char* condition) {
    return absl::StrCat("SELECT state, converged, count(*) FROM jobs WHERE ", WithinScope(scope),
                        condition, " GROUP BY 1, 2");
  };
  // Without a search, the count is answered from an index alone.
  if (request.search().empty() && request.keywords().empty())
    return database.Run(query("").c_str(), {scope}, take);
  return database.Run(query(kHasWords).c_str(), {scope, Folded(request.search()), keywords}, take);
}

absl::Status IndexOldJobs(Database& database) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<int64_t> jobs,
                         database.Integers("SELECT sequence FROM jobs"));
  for (const int64_t job : jobs) SCNPG_RETURN_IF_ERROR(IndexOldJob(database, job));
  return absl::OkStatus();
}

}  // namespace scnpg::server
