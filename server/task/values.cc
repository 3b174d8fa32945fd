#include "server/task/values.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/cell.h"

namespace scnpg::server {
namespace {

// For each of `names`, in any case: the features that it stands for.
std::vector<std::vector<int64_t>> FeaturesNamed(const std::vector<std::string_view>& names,
                                                const Dataset& data) {
  absl::flat_hash_map<std::string, size_t> exact;
  absl::flat_hash_map<std::string, size_t> folded;
  for (size_t k = 0; k < names.size(); ++k) {
    exact.emplace(names[k], k);
    folded.emplace(Folded(Trimmed(names[k])), k);
  }
  std::vector<std::vector<int64_t>> features(names.size());
  const auto give = [&](const std::string& name, int64_t feature) {
    const auto same = exact.find(name);
    const auto alike = same != exact.end() ? same : folded.find(Folded(Trimmed(name)));
    const bool found = same != exact.end() || alike != folded.end();
    if (found) features[alike->second].push_back(feature);
    return found;
  };
  std::vector<const std::string*> columns;
  for (const v1::Column& column :
       data.coding ? data.coding->columns() : v1::Coding::default_instance().columns()) {
    columns.insert(columns.end(), std::max(column.levels_size(), 1), &column.name());
  }
  for (int64_t feature = 0; feature < data.features.columns(); ++feature) {
    if (!give(data.FeatureName(feature), feature) && feature < std::ssize(columns))
      give(*columns[feature], feature);
  }
  return features;
}

}  // namespace

absl::StatusOr<List> ValueSource::Fetch() const {
  const Dataset& data = data_.content;
  if (values_.has_column()) {
    const std::optional<size_t> place = data.FindSideColumn(values_.column());
    if (!place) {
      return Fault(Reason::kInvalidRequest,
                   "there is no file %s, and the dataset has set no column of that name aside",
                   Quoted(values_.column()))
          .Of(option_)
          .Remedy("to use a column of a stored table, set it aside when you upload the table");
    }
    const v1::Column column = data.SideColumn(*place);
    const std::span<const double> values = data.SideValues(*place);
    return List{"the column " + Quoted(column.name()),
                {values.begin(), values.end()},
                {column.levels().begin(), column.levels().end()},
                {},
                column.name()};
  }
  if (sent_ != nullptr) {
    const Dataset& list = sent_->content;
    if (list.response.empty()) {
      return AtOption(
          option_, Error(Reason::kInvalidRequest, "%s is no list of values", sent_->info.name()));
    }
    List fetched{sent_->info.name(), list.response, list.label_names, {}, list.response_name};
    if (list.dropped_rows.empty()) fetched.names = list.row_names;
    return fetched;
  }
  const v1::Values::List& given = values_.list();
  if (!given.names().empty() && given.names_size() != given.values_size()) {
    return AtOption(option_, Error(Reason::kInvalidRequest, "there are %d names for %d values",
                                   given.names_size(), given.values_size()));
  }
  List list{"the list", {given.values().begin(), given.values().end()}};
  for (const std::string& name : given.names()) list.names.Add(name);
  return list;
}

absl::StatusOr<List> ValueSource::ForRows(Notes& notes) const {
  SCNPG_ASSIGN_OR_RETURN(List list, Fetch());
  const Dataset& data = data_.content;
  SCNPG_ASSIGN_OR_RETURN(const std::vector<int64_t> places,
                         AtOption(option_, PairRows({data.row_names, data_.info.name()},
                                                    {list.names, list.file}, notes)));
  list.values = Rearranged(std::move(list.values), places);
  const int64_t rows = data.features.rows();
  const int64_t file_rows = rows + std::ssize(data.dropped_rows);
  if (std::ssize(list.values) == file_rows) EraseRows(data.dropped_rows, list.values);
  if (list.values.empty() || std::ssize(list.values) == rows) return list;
  return Fault(Reason::kInvalidRequest, "%s has %s, but the data has %s", Option(option_),
               Counted(std::ssize(list.values), "value"), Counted(file_rows, "row"))
      .Of(option_);
}

absl::StatusOr<std::vector<double>> ValueSource::Numbers(absl::StatusOr<List> list) const {
  if (!list.ok()) return list.status();
  if (list->words.empty()) return std::move(list->values);
  return AtOption(option_, Error(Reason::kInvalidData, "%s must hold numbers, but has %s",
                                 list->file, QuotedList(list->words)));
}

absl::StatusOr<std::vector<double>> ValueSource::NumbersForRows(Notes& notes) const {
  return Numbers(ForRows(notes));
}

absl::StatusOr<std::vector<double>> ValueSource::NumbersForFeatures(double otherwise,
                                                                    Notes& notes) const {
  SCNPG_ASSIGN_OR_RETURN(const List list, Fetch());
  SCNPG_ASSIGN_OR_RETURN(std::vector<double> numbers, Numbers(list));
  const std::vector<std::string_view> names = list.names.Split();
  if (names.empty()) return numbers;

  const Dataset& data = data_.content;
  const std::vector<std::vector<int64_t>> features = FeaturesNamed(names, data);
  const auto unknown = std::ranges::count_if(features, &std::vector<int64_t>::empty);
  const bool one_for_each = std::ssize(names) == data.features.columns();
  if (unknown > 0 && one_for_each && OnlyCount(names)) return numbers;
  if (unknown == std::ssize(names) && one_for_each) {
    notes.Warn("the names in %s are not those of the features, so its values go by position",
               Option(option_));
    return numbers;
  }
  std::vector<double> arranged(data.features.columns(), otherwise);
  absl::flat_hash_set<std::string_view> seen;
  for (size_t k = 0; k < names.size(); ++k) {
    const bool repeated = !seen.insert(names[k]).second;
    if (repeated || features[k].empty()) {
      return Fault(Reason::kInvalidRequest, "%s names %s%s", Option(option_), Quoted(names[k]),
                   repeated ? " twice" : ", which is no feature")
          .Of(option_);
    }
    for (const int64_t feature : features[k]) arranged[feature] = numbers[k];
  }
  return arranged;
}

}  // namespace scnpg::server
