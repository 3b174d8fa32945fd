#include "server/ingest/table/columns.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/numbers.h"
#include "server/base/did_you_mean.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/cell.h"
#include "server/ingest/table/column_alignment.h"

namespace scnpg::server {
namespace {

using Cells = TableColumn::Cells;
using Columns = std::vector<TableColumn>;

TableColumn LikeTrainedColumn(const v1::Column& trained, v1::Column::Kind kind) {
  const bool words = kind == v1::Column::KIND_NUMBER ? trained.kind() == v1::Column::KIND_CATEGORY
                                                     : trained.level_count() > 0;
  return {trained.name(), kind, words ? Cells::kWords : Cells::kNumbers, &trained, trained.mean()};
}

absl::Status ColumnNamedTwice(const char* option, const TableColumn& column) {
  return Fault(Reason::kInvalidRequest, "%s names the column %s twice", Option(option),
               Quoted(column.name))
      .Of(option);
}

// Assigns a use to each column: first by the user's options, and then by the training data's coding
// or by default.
class ColumnPlanner {
 public:
  ColumnPlanner(const Headings& headings, const Reading& reading)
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
    SCNPG_RETURN_IF_ERROR(FindIds());
    if (file_.has_coding()) {
      SCNPG_RETURN_IF_ERROR(FollowCoding(file_.coding()));
    } else {
      AssignDefaultResponses();
      if (reading_.model != nullptr) FollowModel(*reading_.model);
    }
    for (size_t k = 0; k < ids_.size(); ++k) columns_[ids_[k]].id = k;
    return std::move(columns_);
  }

 private:
  void AssignDefaultResponses() {
    if (const auto features = Features(); reading_.role == Role::kList) {
      for (TableColumn* column : features) MakeResponse(*column);
    } else if (reading_.wants_default_response() && !features.empty()) {
      MakeResponse(*features.back());
    }
  }

  std::vector<TableColumn*> Features() {
    std::vector<TableColumn*> features;
    for (TableColumn& column : columns_) {
      if (column.is_feature()) features.push_back(&column);
    }
    return features;
  }

  void MakeResponse(TableColumn& column) {
    column.kind = v1::Column::KIND_RESPONSE;
    column.output = responses_++;
  }

  std::optional<size_t> Find(const std::string& name) const {
    if (const auto same = places_.find(name); same != places_.end()) return same->second;
    if (folded_.empty()) {
      for (size_t place = 0; place < columns_.size(); ++place) {
        const auto [entry, fresh] =
            folded_.emplace(Canonical(Folded(headings_.names[place])), place);
        if (!fresh) entry->second = std::nullopt;
      }
    }
    const auto alike = folded_.find(Canonical(Folded(Trimmed(name))));
    return alike == folded_.end() ? std::nullopt : alike->second;
  }

  // Finds the column that the user gave by name or by position. `option` is empty for a side
  // column, which may serve any of several options.
  absl::StatusOr<size_t> Choose(const std::string& name, const std::string& option) const {
    if (const std::optional<size_t> place = Find(name)) return *place;
    if (size_t position = 0; absl::SimpleAtoi(name, &position) && position - 1 < columns_.size()) {
      return position - 1;
    }
    return Fault(Reason::kInvalidRequest, "there is no %s %s%s%s; the columns are %s%s",
                 option.empty() ? "file or column" : "column", Quoted(name),
                 option.empty() ? "" : " for " + Option(option), DidYouMean(name, headings_.names),
                 QuotedList(headings_.names), headings_.written ? "" : ", as there is no header")
        .Of(option);
  }

  absl::Status Assign(const std::string& name, const std::string& option, v1::Column::Kind kind) {
    SCNPG_ASSIGN_OR_RETURN(const size_t place, Choose(name, option));
    TableColumn& column = columns_[place];
    if (!column.is_feature() && column.is_read() && column.kind != kind) {
      return Fault(Reason::kInvalidRequest, "the column %s is the response, and also named for %s",
                   Quoted(column.name), option.empty() ? "another use" : Option(option))
          .Of(option);
    }
    column.kind = kind;
    if (kind == v1::Column::KIND_SIDE) column.alias = name;
    return absl::OkStatus();
  }

  absl::Status AssignTarget(const std::string& name) {
    const char* const option = reading_.target_option();
    SCNPG_ASSIGN_OR_RETURN(const size_t place, Choose(name, option));
    TableColumn& column = columns_[place];
    if (column.kind == v1::Column::KIND_RESPONSE) {
      return ColumnNamedTwice(option, column);
    }
    MakeResponse(column);
    return absl::OkStatus();
  }

  absl::Status AssignNamed() {
    if (file_.has_target()) SCNPG_RETURN_IF_ERROR(AssignTarget(file_.target()));
    for (const std::string& name : file_.targets()) SCNPG_RETURN_IF_ERROR(AssignTarget(name));
    for (const std::string& name : file_.drop()) {
      SCNPG_RETURN_IF_ERROR(Assign(name, "drop", v1::Column::KIND_DROPPED));
    }
    for (const std::string& name : file_.side_columns()) {
      SCNPG_RETURN_IF_ERROR(Assign(name, "", v1::Column::KIND_SIDE));
    }
    for (const std::string& name : file_.categorical()) {
      SCNPG_ASSIGN_OR_RETURN(const size_t place, Choose(name, "categorical"));
      columns_[place].cells = Cells::kWords;
    }
    return absl::OkStatus();
  }

  absl::Status FindIds() {
    for (const std::string& name : reading_.id_columns) {
      const absl::StatusOr<size_t> place = Choose(name, "id_columns");
      if (!place.ok() && headings_.row_names)
        return Fault(place.status()).Remedy("the row names are %s", Option("id_columns", "1"));
      SCNPG_RETURN_IF_ERROR(place.status());
      if (std::ranges::count(ids_, *place) > 0) {
        return ColumnNamedTwice("id_columns", columns_[*place]);
      }
      ids_.push_back(*place);
    }
    return absl::OkStatus();
  }

  // The column that stands for one of the training data's, if it is here and has no other use.
  TableColumn* Locate(const v1::Column& trained) {
    const std::optional<size_t> place =
        alignment_ ? alignment_->PlaceOf(trained.position()) : Find(trained.name());
    const bool free = place && !columns_[*place].is_read();
    return free ? &columns_[*place] : nullptr;
  }

  absl::Status Missing(const v1::Column& trained) const {
    return Fault(Reason::kFeatureMismatch,
                 "the training data's column %s is missing; the columns here are %s",
                 Quoted(trained.name()), QuotedList(headings_.names))
        .In({.column = trained.name()});
  }

  // A table has all of the responses or none.
  absl::Status FollowResponses(const v1::Coding& coding) {
    const v1::Column* absent = nullptr;
    for (const v1::Column* trained : ResponsesOf(coding)) {
      if (TableColumn* const column = Locate(*trained)) {
        MakeResponse(*column = LikeTrainedColumn(*trained, v1::Column::KIND_RESPONSE));
      } else if (absent == nullptr) {
        absent = trained;
      }
    }
    return absent != nullptr && responses_ > 0 ? Missing(*absent) : absl::OkStatus();
  }

  absl::Status FollowCoding(const v1::Coding& coding) {
    if (!headings_.written || !coding.has_header()) {
      SCNPG_ASSIGN_OR_RETURN(alignment_, AlignColumns(headings_, reading_, ids_));
    }
    for (const v1::Column& trained : coding.columns()) {
      TableColumn* const column = Locate(trained);
      if (column == nullptr) return Missing(trained);
      *column = LikeTrainedColumn(trained, v1::Column::KIND_NUMBER);
    }
    if (reading_.wants_default_response()) SCNPG_RETURN_IF_ERROR(FollowResponses(coding));
    for (const v1::Column& trained : reading_.side_columns) {
      TableColumn* const column = Locate(trained);
      if (column == nullptr) continue;
      *column = LikeTrainedColumn(trained, v1::Column::KIND_SIDE);
      column->alias = trained.name();
      // Only a job will say which of a test file's side columns it needs.
      column->may_be_unused = reading_.role == Role::kTest;
    }
    return absl::OkStatus();
  }

  // Returns for each of the model's coefficients the feature with its name. The result is empty if
  // any is absent.
  std::vector<TableColumn*> FeaturesByName(const v1::Coefficients& trained) {
    std::vector<TableColumn*> found;
    for (const std::string& name : trained.names()) {
      const std::optional<size_t> place = headings_.written ? Find(name) : std::nullopt;
      if (!place || !columns_[*place].is_feature()) return {};
      found.push_back(&columns_[*place]);
    }
    return found;
  }

  void DropIds() {
    for (const size_t place : ids_) {
      if (columns_[place].is_feature()) columns_[place].kind = v1::Column::KIND_DROPPED;
    }
  }

  // Without a coding the columns are read as they come, and are matched to the model afterwards.
  // Here they only get its means, by the same rule: by name, or else by position.
  void FollowModel(const v1::Model& model) {
    const v1::Coefficients& trained = model.coefficients();
    std::vector<TableColumn*> used = FeaturesByName(trained);
    const bool by_name = !used.empty();
    if (!by_name && std::ssize(Features()) != model.feature_count()) DropIds();
    const std::vector<TableColumn*> features = Features();
    if (!by_name) {
      if (std::ssize(features) != model.feature_count()) return;
      for (const int64_t index : trained.indices()) used.push_back(features[index]);
    }
    for (TableColumn* column : features) column->may_be_unused = true;
    for (int k = 0; k < std::ssize(used); ++k) {
      used[k]->may_be_unused = false;
      if (by_name) used[k]->cells = Cells::kNumbers;
      if (k < trained.means_size()) used[k]->trained_mean = trained.means(k);
    }
    for (TableColumn* column : features) {
      if (by_name && column->may_be_unused) column->kind = v1::Column::KIND_DROPPED;
    }
  }

  const Headings& headings_;
  const Reading& reading_;
  const v1::DataFile& file_;
  Columns columns_;
  int64_t responses_ = 0;
  absl::flat_hash_map<std::string_view, size_t> places_;
  // The columns by their names in lower case, filled when first needed. A name that two columns
  // share has no value.
  mutable absl::flat_hash_map<std::string, std::optional<size_t>> folded_;
  // Set if the columns are matched to a coding by position.
  std::optional<ColumnAlignment> alignment_;
  // The index of each of the reading's id columns.
  std::vector<size_t> ids_;
};

}  // namespace

absl::StatusOr<Columns> PlanColumns(const Headings& headings, const Reading& reading) {
  return ColumnPlanner(headings, reading).Plan();
}

std::vector<const v1::Column*> ResponsesOf(const v1::Coding& coding) {
  if (!coding.has_response()) return {};
  std::vector<const v1::Column*> responses = {&coding.response()};
  for (const v1::Column& column : coding.more_responses()) responses.push_back(&column);
  return responses;
}

std::vector<std::string> ExpectedNames(const v1::DataFile& file) {
  std::vector<std::string> names(file.drop().begin(), file.drop().end());
  names.insert(names.end(), file.side_columns().begin(), file.side_columns().end());
  if (file.has_target()) names.push_back(file.target());
  names.insert(names.end(), file.targets().begin(), file.targets().end());
  if (file.coding().has_header()) {
    for (const v1::Column& column : file.coding().columns()) names.push_back(column.name());
    for (const v1::Column* response : ResponsesOf(file.coding())) names.push_back(response->name());
  }
  return names;
}

}  // namespace scnpg::server
