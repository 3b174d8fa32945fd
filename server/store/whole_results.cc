#include "server/store/whole_results.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/btree_map.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/wire_format_lite.h"
#include "server/base/errors.h"
#include "server/store/result_store.h"
#include "server/store/seal.h"

namespace scnpg::server {
namespace {

using Wire = google::protobuf::internal::WireFormatLite;

// Collects the names of a result's solutions, which must be given in order.
class NameCollector {
 public:
  // Adds one solution's names, and returns whether all of its features now have one.
  bool Add(const v1::Coefficients& listed) {
    const bool complete = listed.names_size() == listed.indices_size();
    int next = 0;
    for (const int64_t feature : listed.indices()) {
      if (!complete && names_.contains(feature)) continue;
      if (next == listed.names_size()) return false;
      if (next < listed.means_size()) means_.try_emplace(feature, listed.means(next));
      if (next < listed.deviations_size())
        deviations_.try_emplace(feature, listed.deviations(next));
      names_.try_emplace(feature, listed.names(next++));
    }
    return true;
  }

  void Fill(storage::v1::Names& names) const {
    for (const auto& [feature, name] : names_) AddName(feature, name, names);
    if (means_.size() == names_.size()) {
      for (const auto& [feature, mean] : means_) names.add_means(mean);
    }
    if (deviations_.size() == names_.size()) {
      for (const auto& [feature, deviation] : deviations_) names.add_deviations(deviation);
    }
  }

 private:
  absl::btree_map<int64_t, std::string> names_;
  absl::btree_map<int64_t, double> means_;
  absl::btree_map<int64_t, double> deviations_;
};

// Builds a JobResult from one solution after another.
class JobResultBuilder {
 public:
  // `rest` is the result without its solutions.
  explicit JobResultBuilder(v1::Result rest) { *result_.head.mutable_result() = std::move(rest); }

  void Add(v1::Solution solution) {
    names_.Add(solution.coefficients());
    // Assigning gives up the list's memory, which clearing would keep.
    *solution.mutable_coefficients()->mutable_names() = {};
    *solution.mutable_coefficients()->mutable_means() = {};
    *solution.mutable_coefficients()->mutable_deviations() = {};
    const v1::Result& rest = result_.head.result();
    if (pieces().end() == rest.selected()) result_.answer = AnswerOf(solution, rest);
    pieces().Add(std::move(solution));
  }

  Pieces& pieces() { return result_.unsaved; }

  JobResult Finish() && {
    names_.Fill(*result_.head.mutable_names());
    result_.head.set_solution_count(pieces().end());
    return std::move(result_);
  }

 private:
  JobResult result_;
  NameCollector names_;
};

// Parses all of a result but its solutions, which are left in their wire format. With a name for
// each coefficient, all of them together would take ten times their size.
bool Split(std::string_view wire, v1::Result& rest, std::vector<std::string_view>& solutions) {
  const auto size = static_cast<int>(wire.size());
  google::protobuf::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(wire.data()), size);
  std::string others;
  for (int begin = 0; begin < size; begin = input.CurrentPosition()) {
    const uint32_t tag = input.ReadTag();
    if (tag == Wire::MakeTag(v1::Result::kSolutionsFieldNumber, Wire::WIRETYPE_LENGTH_DELIMITED)) {
      int length = 0;
      if (!input.ReadVarintSizeAsInt(&length) || !input.Skip(length)) return false;
      solutions.push_back(wire.substr(input.CurrentPosition() - length, length));
    } else {
      if (!Wire::SkipField(&input, tag)) return false;
      others += wire.substr(begin, input.CurrentPosition() - begin);
    }
  }
  return rest.ParseFromString(others);
}

// Leaves `result` empty if `wire` is no result.
absl::Status StoreSolutions(Database& database, int64_t job, std::string_view wire,
                            std::optional<JobResult>& result) {
  v1::Result rest;
  std::vector<std::string_view> solutions;
  if (!Split(wire, rest, solutions) || rest.selected() >= std::ssize(solutions)) {
    return absl::OkStatus();
  }
  JobResultBuilder builder(std::move(rest));
  for (const std::string_view bytes : solutions) {
    v1::Solution solution;
    if (!solution.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
      return absl::OkStatus();
    }
    builder.Add(std::move(solution));
    if (builder.pieces().bytes() < kPieceBytes) continue;
    SCNPG_RETURN_IF_ERROR(WritePieces(database, job, builder.pieces()));
    builder.pieces().Clear();
  }
  result = std::move(builder).Finish();
  return absl::OkStatus();
}

absl::Status CutStoredResult(Database& database, int64_t job) {
  std::optional<JobResult> result;
  v1::Job record;
  SCNPG_RETURN_IF_ERROR(
      database.Run("SELECT content, record FROM results JOIN jobs ON job = sequence WHERE job = ?",
                   {job}, [&](const Database::Row& row) {
                     if (!Unseal(row.Bytes(1), kOwnId, record).ok()) return absl::OkStatus();
                     return StoreSolutions(database, job, row.Bytes(0), result);
                   }));
  if (!result) return absl::OkStatus();
  SCNPG_RETURN_IF_ERROR(WriteResult(database, job, *result));
  *record.mutable_answer() = result->answer;
  SCNPG_RETURN_IF_ERROR(
      database.Run("UPDATE jobs SET record = ? WHERE sequence = ?", {Seal(record, kOwnId), job}));
  return CountBytes(database, job);
}

}  // namespace

bool IsComplete(const v1::Result& whole) {
  NameCollector names;
  const auto is_complete = [&](const v1::Solution& solution) {
    const v1::Coefficients& all = solution.coefficients();
    const int outputs = whole.outputs_size();
    const auto exists = [outputs](int output) { return output >= 0 && output < outputs; };
    return all.values_size() == all.indices_size() &&
           all.outputs_size() == (outputs > 0 ? all.indices_size() : 0) &&
           std::ranges::all_of(all.outputs(), exists) && solution.intercepts_size() == outputs &&
           solution.support_size() == all.indices_size() && names.Add(all);
  };
  return whole.selected() >= 0 && whole.selected() < whole.solutions_size() &&
         std::ranges::all_of(whole.solutions(), is_complete);
}

JobResult CutIntoPieces(v1::Result whole) {
  google::protobuf::RepeatedPtrField<v1::Solution> solutions;
  solutions.Swap(whole.mutable_solutions());
  JobResultBuilder builder(std::move(whole));
  for (v1::Solution& solution : solutions) builder.Add(std::move(solution));
  return std::move(builder).Finish();
}

absl::Status CutWholeResults(Database& database) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<int64_t> jobs,
                         database.Integers("SELECT job FROM results"));
  for (const int64_t job : jobs) SCNPG_RETURN_IF_ERROR(CutStoredResult(database, job));
  return absl::OkStatus();
}

}  // namespace scnpg::server
