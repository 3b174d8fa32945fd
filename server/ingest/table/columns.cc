#include "server/ingest/table/columns.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/numbers.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

using Cells = TableColumn::Cells;
using Columns = std::vector<TableColumn>;

class Planner {
 public:
  Planner(const Headings& headings, const Reading& reading)
      : headings_(headings), reading_(reading), file_(reading.file) {
    for (const std::string& name : headings.names) {
      places_.emplace(name, columns_.size());
      columns_.push_back(
          {name, file_.has_coding() ? v1::Column::KIND_DROPPED : v1::Column::KIND_NUMBER});
    }
    if (headings.row_names) columns_[0].kind = v1::Column::KIND_ROW_NAMES;
  }

  absl::StatusOr<Columns> Plan() && {
    SCNPG_RETURN_IF_ERROR(AssignNamed());
    if (file_.has_coding()) {
      SCNPG_RETURN_IF_ERROR(FollowCoding(file_.coding()));
    } else if (wants_default_response()) {
      TableColumn* last = nullptr;
      for (TableColumn& column : columns_) {
        if (column.is_feature()) last = &column;
      }
      if (last != nullptr) last->kind = v1::Column::KIND_RESPONSE;
    }
    return std::move(columns_);
  }

 private:
  bool wants_default_response() const {
    return reading_.expects_response && file_.response_case() == v1::DataFile::RESPONSE_NOT_SET;
  }

  std::optional<size_t> Find(const std::string& name) const {
    if (const auto same = places_.find(name); same != places_.end()) return same->second;
    if (folded_.empty()) {
      for (size_t place = 0; place < columns_.size(); ++place) {
        const auto [entry, fresh] = folded_.emplace(Folded(headings_.names[place]), place);
        if (!fresh) entry->second = std::nullopt;
      }
    }
    const auto alike = folded_.find(Folded(name));
    return alike == folded_.end() ? std::nullopt : alike->second;
  }

  absl::StatusOr<size_t> Choose(const std::string& name, const char* flag) const {
    if (const std::optional<size_t> place = Find(name)) return *place;
    if (size_t position = 0; absl::SimpleAtoi(name, &position) && position - 1 < columns_.size()) {
      return position - 1;
    }
    return Error(Reason::kInvalidRequest, "there is no column %s (%s); the columns are %s%s",
                 Quoted(name), flag, QuotedList(headings_.names),
                 headings_.written ? "" : ", as there is no header");
  }

  absl::Status Assign(const std::string& name, const char* flag, v1::Column::Kind kind) {
    SCNPG_ASSIGN_OR_RETURN(const size_t place, Choose(name, flag));
    TableColumn& column = columns_[place];
    if (!column.is_feature() && column.is_read() && column.kind != kind) {
      return Error(Reason::kInvalidRequest, "the column %s (%s) is also named for another use",
                   Quoted(column.name), flag);
    }
    column.kind = kind;
    if (kind != v1::Column::KIND_SIDE) return absl::OkStatus();
    // A job will ask for it by this name, which may be a position.
    column.name = name;
    column.cells = Cells::kNumbers;
    return absl::OkStatus();
  }

  absl::Status AssignNamed() {
    if (file_.has_target()) {
      SCNPG_RETURN_IF_ERROR(Assign(file_.target(), "--target", v1::Column::KIND_RESPONSE));
    }
    for (const std::string& name : file_.drop()) {
      SCNPG_RETURN_IF_ERROR(Assign(name, "--drop", v1::Column::KIND_DROPPED));
    }
    for (const std::string& name : file_.side_columns()) {
      SCNPG_RETURN_IF_ERROR(Assign(name, "--weights, --offset or --fold-ids; nor is it a file",
                                   v1::Column::KIND_SIDE));
    }
    for (const std::string& name : file_.categorical()) {
      SCNPG_ASSIGN_OR_RETURN(const size_t place, Choose(name, "--categorical"));
      if (columns_[place].cells == Cells::kEither) columns_[place].cells = Cells::kWords;
    }
    return absl::OkStatus();
  }

  // The training data's positions that this table lacks, judged by its width alone.
  absl::StatusOr<std::vector<int64_t>> AbsentPositions(const v1::Coding& coding) const {
    const int64_t lacking = coding.column_count() - std::ssize(columns_);
    if (lacking == 0) return std::vector<int64_t>();
    if (lacking == 1 && coding.has_response()) return std::vector{coding.response().position()};
    if (lacking == coding.other_positions_size()) {
      return std::vector(coding.other_positions().begin(), coding.other_positions().end());
    }
    return Error(Reason::kFeatureMismatch,
                 "it has %s and the training data had %d, and without a header on both they can be "
                 "matched only by position",
                 Counted(std::ssize(columns_), "column"), coding.column_count());
  }

  absl::Status FollowCoding(const v1::Coding& coding) {
    const bool by_name = headings_.written && coding.has_header();
    std::vector<int64_t> absent;
    if (!by_name) {
      SCNPG_ASSIGN_OR_RETURN(absent, AbsentPositions(coding));
      std::ranges::sort(absent);
    }
    const auto locate = [&](const v1::Column& trained) -> std::optional<size_t> {
      if (by_name) return Find(trained.name());
      const auto later = std::ranges::lower_bound(absent, trained.position());
      if (later != absent.end() && *later == trained.position()) return std::nullopt;
      const size_t place = static_cast<size_t>(trained.position()) - 1 - (later - absent.begin());
      return place < columns_.size() ? std::optional(place) : std::nullopt;
    };

    for (const v1::Column& trained : coding.columns()) {
      const std::optional<size_t> place = locate(trained);
      if (!place || columns_[*place].is_read()) {
        return Error(Reason::kFeatureMismatch,
                     "the training data's column %s is missing; the columns here are %s",
                     Quoted(trained.name()), QuotedList(headings_.names));
      }
      const bool words = trained.kind() == v1::Column::KIND_CATEGORY;
      columns_[*place] = {trained.name(), v1::Column::KIND_NUMBER,
                          words ? Cells::kWords : Cells::kNumbers, &trained};
    }
    if (!wants_default_response() || !coding.has_response()) return absl::OkStatus();
    const v1::Column& response = coding.response();
    if (const std::optional<size_t> place = locate(response);
        place && !columns_[*place].is_read()) {
      columns_[*place] = {response.name(), v1::Column::KIND_RESPONSE,
                          response.level_count() > 0 ? Cells::kWords : Cells::kNumbers, &response};
    }
    return absl::OkStatus();
  }

  const Headings& headings_;
  const Reading& reading_;
  const v1::DataFile& file_;
  Columns columns_;
  absl::flat_hash_map<std::string_view, size_t> places_;
  // Made when it is first needed. Nothing for a name that two columns share.
  mutable absl::flat_hash_map<std::string, std::optional<size_t>> folded_;
};

}  // namespace

absl::StatusOr<Columns> PlanColumns(const Headings& headings, const Reading& reading) {
  return Planner(headings, reading).Plan();
}

std::vector<std::string> ExpectedNames(const v1::DataFile& file) {
  std::vector<std::string> names(file.drop().begin(), file.drop().end());
  names.insert(names.end(), file.side_columns().begin(), file.side_columns().end());
  if (file.has_target()) names.push_back(file.target());
  if (file.coding().has_header()) {
    for (const v1::Column& column : file.coding().columns()) names.push_back(column.name());
  }
  return names;
}

}  // namespace scnpg::server
