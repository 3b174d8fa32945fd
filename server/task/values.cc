#include "server/task/values.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "server/base/did_you_mean.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/matrices.h"
#include "server/ingest/table/cell.h"
#include "server/ingest/values.h"

namespace scnpg::server {
namespace {

List SideList(const Dataset& data, size_t place) {
  const v1::Column column = data.SideColumn(place);
  const std::span<const double> values = data.SideValues(place);
  return {"the column " + Quoted(column.name()),
          {values.begin(), values.end()},
          {column.levels().begin(), column.levels().end()},
          {},
          column.name()};
}

absl::StatusOr<List> ListOf(const v1::Values::List& given) {
  List list{"the list",
            {given.values().begin(), given.values().end()},
            {given.words().begin(), given.words().end()}};
  if (given.columns_size() > 1) list.columns = {given.columns().begin(), given.columns().end()};
  SCNPG_RETURN_IF_ERROR(CheckColumnNames(list.columns));
  if (list.length() * list.width() != given.values_size()) {
    return Error(Reason::kInvalidRequest, "%d values do not fill %d columns", given.values_size(),
                 list.width());
  }
  if (!given.names().empty() && given.names_size() != list.length()) {
    return Error(Reason::kInvalidRequest, "there are %d names for %d %s", given.names_size(),
                 list.length(), list.width() > 1 ? "rows" : "values");
  }
  if (!list.words.empty())
    SCNPG_RETURN_IF_ERROR(At("words", CheckWordsFor(list.values, given.words_size())));
  for (const std::string& name : given.names()) list.names.Add(name);
  return list;
}

}  // namespace

std::vector<size_t> PlacesOfOutputs(Outputs outputs, std::span<const std::string> columns) {
  std::vector<size_t> own(outputs.size());
  std::iota(own.begin(), own.end(), 0);
  std::vector<size_t> named;
  for (const std::string& output : outputs)
    named.push_back(FindName(columns, output).value_or(columns.size()));
  return std::ranges::is_permutation(named, own) ? named : own;
}

absl::Status MatchToOutputs(Outputs outputs, List& list) {
  if (list.values.empty() || (outputs.empty() && list.width() == 1)) return absl::OkStatus();
  if (outputs.empty()) {
    return Fault(Reason::kInvalidData,
                 "%s has %d columns, but must have one, or names and then values", list.file,
                 list.width())
        .Remedy("take its other columns out");
  }
  if (list.width() != std::ssize(outputs)) {
    return Error(Reason::kInvalidData, "%s has %s, but must have one for each of the %d outputs %s",
                 list.file, Counted(list.width(), "column"), outputs.size(), QuotedList(outputs));
  }
  std::vector<double> arranged;
  arranged.reserve(list.values.size());
  for (const size_t place : PlacesOfOutputs(outputs, list.columns)) {
    const auto column = std::span(list.values).subspan(place * list.length(), list.length());
    arranged.insert(arranged.end(), column.begin(), column.end());
  }
  list.values = std::move(arranged);
  list.columns.assign(outputs.begin(), outputs.end());
  return absl::OkStatus();
}

std::optional<List> ColumnIn(const Dataset& data, const v1::Column& trained) {
  const std::string& name = trained.name();
  if (name.empty()) return std::nullopt;
  if (const std::optional<size_t> place = data.FindSideColumn(name)) return SideList(data, *place);
  // Data that was read without the model in mind has it among its features.
  const std::optional<size_t> feature = FindName(data.feature_names, name);
  if (!feature || (data.coding && !data.coding->has_header())) return std::nullopt;
  List list{"the column " + Quoted(name), std::vector<double>(data.features.rows())};
  ForEachEntry(data.features.column(static_cast<int64_t>(*feature)),
               [&](int64_t row, double value) { list.values[row] = value; });
  return list;
}

std::vector<int> ColumnsOfFeatures(const Dataset& data) {
  std::vector<int> columns;
  if (!data.coding) {
    columns.resize(data.features.columns());
    std::iota(columns.begin(), columns.end(), 0);
    return columns;
  }
  for (int k = 0; k < data.coding->columns_size(); ++k)
    columns.insert(columns.end(), std::max(data.coding->columns(k).levels_size(), 1), k);
  return columns;
}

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
  const std::vector<int> columns = ColumnsOfFeatures(data);
  for (int64_t feature = 0; feature < data.features.columns(); ++feature) {
    if (!give(data.FeatureName(feature), feature) && data.coding)
      give(data.coding->columns(columns[feature]).name(), feature);
  }
  return features;
}

std::vector<std::string> NamesOfFeatures(const Dataset& data) {
  std::vector<std::string> names;
  if (data.coding) {
    for (const v1::Column& column : data.coding->columns()) {
      if (column.kind() == v1::Column::KIND_CATEGORY) names.push_back(column.name());
    }
  }
  names.insert(names.end(), data.feature_names.begin(), data.feature_names.end());
  return names;
}

absl::StatusOr<List> ValueSource::Fetch() const {
  if (values_.has_column()) {
    const Dataset& data = data_.content;
    if (const auto place = data.FindSideColumn(values_.column())) return SideList(data, *place);
    return Fault(Reason::kInvalidRequest,
                 "there is no file %s, and the dataset has set no column of that name aside%s",
                 Quoted(values_.column()), DidYouMean(values_.column(), data.side_names))
        .Of(option_)
        .Remedy("to use a column of a stored table, set it aside when you upload the table");
  }
  if (sent_ == nullptr) return AtOption(option_, ListOf(values_.list()));
  const Dataset& sent = sent_->content;
  if (sent.response.empty()) {
    return AtOption(option_,
                    Error(Reason::kInvalidRequest, "%s is no list of values", sent_->info.name()));
  }
  List list = ResponseOf(sent_->info.name(), sent);
  if (sent.dropped_rows.empty()) list.names = sent.row_names;
  return list;
}

absl::StatusOr<List> ValueSource::ColumnsForRows(Notes& notes) const {
  SCNPG_ASSIGN_OR_RETURN(List list, Fetch());
  const Dataset& data = data_.content;
  const int64_t rows = data.features.rows();
  const int64_t file_rows = rows + std::ssize(data.dropped_rows);
  if (list.length() != rows) list.UnwrapUnlessItHas(file_rows);
  SCNPG_ASSIGN_OR_RETURN(const std::vector<int64_t> places,
                         AtOption(option_, PairRows({data.row_names, data_.info.name()},
                                                    {list.names, list.file}, notes)));
  list.values = Rearranged(std::move(list.values), places, list.width());
  if (list.length() == file_rows) EraseRows(data.dropped_rows, list.values, list.width());
  if (list.values.empty() || list.length() == rows) return list;
  Fault fault(Reason::kInvalidRequest, "%s has %s, but the data has %s", Option(option_),
              Counted(list.length(), list.width() > 1 ? "row" : "value"),
              Counted(file_rows, "row"));
  // Two whole numbers with a comma between them might be one, and numbers make no header.
  if (list.width() == 1 && (list.length() == 2 * file_rows || list.length() == 2 * file_rows + 2))
    fault.Remedy("if it is a table of two columns, give it a header of words");
  return fault.Of(option_);
}

absl::StatusOr<List> ValueSource::ForRows(Notes& notes) const {
  SCNPG_ASSIGN_OR_RETURN(List list, ColumnsForRows(notes));
  SCNPG_RETURN_IF_ERROR(AtOption(option_, MatchToOutputs({}, list)));
  return list;
}

absl::Status ValueSource::CheckNumbers(const List& list) const {
  if (list.words.empty()) return absl::OkStatus();
  return AtOption(option_, Error(Reason::kInvalidData, "%s must hold numbers, but has %s",
                                 list.file, QuotedList(list.words)));
}

absl::StatusOr<std::vector<double>> ValueSource::NumbersForRows(Notes& notes,
                                                                Outputs outputs) const {
  SCNPG_ASSIGN_OR_RETURN(List list, ColumnsForRows(notes));
  SCNPG_RETURN_IF_ERROR(CheckNumbers(list));
  SCNPG_RETURN_IF_ERROR(AtOption(option_, MatchToOutputs(outputs, list)));
  return std::move(list.values);
}

absl::StatusOr<std::vector<double>> ValueSource::TableForRows(Notes& notes) const {
  SCNPG_ASSIGN_OR_RETURN(List list, ColumnsForRows(notes));
  SCNPG_RETURN_IF_ERROR(CheckNumbers(list));
  return std::move(list.values);
}

absl::StatusOr<std::vector<double>> ValueSource::NumbersForFeatures(double otherwise, Notes& notes,
                                                                    Outputs outputs) const {
  SCNPG_ASSIGN_OR_RETURN(List list, Fetch());
  SCNPG_RETURN_IF_ERROR(CheckNumbers(list));
  if (list.width() != std::ssize(outputs)) list.UnwrapUnlessItHas(data_.content.features.columns());
  SCNPG_RETURN_IF_ERROR(AtOption(option_, MatchToOutputs(outputs, list)));
  return ByName(std::move(list), otherwise, notes);
}

absl::StatusOr<std::vector<double>> ValueSource::LabelsForFeatures(Notes& notes) const {
  const Dataset& data = data_.content;
  const int64_t features = data.features.columns();
  const int64_t columns = data.coding ? data.coding->columns_size() : features;
  SCNPG_ASSIGN_OR_RETURN(List list, Fetch());
  list.UnwrapUnlessItHas(features);
  SCNPG_RETURN_IF_ERROR(AtOption(option_, MatchToOutputs({}, list)));
  SCNPG_RETURN_IF_ERROR(AtOption(option_, CheckValues(list.values, Infinities::kRefused)));
  if (list.length() == features || !OnlyCount(list.names.Split()))
    return ByName(std::move(list), NAN, notes);
  if (list.length() == columns) {
    const std::vector<int> places = ColumnsOfFeatures(data);
    return Rearranged(std::move(list.values), {places.begin(), places.end()}, 1);
  }
  Fault fault(Reason::kInvalidRequest, "%s has %s, but the data has %s%s", Option(option_),
              Counted(list.length(), "label"), Counted(features, "feature"),
              columns == features ? "" : " from " + Counted(columns, "column"));
  const bool one_short = list.length() + 1 == features || list.length() + 1 == columns;
  if (one_short && !list.words.empty() && !list.heading.empty() && list.heading != list.file) {
    fault.Remedy("%s was taken for its heading; if that is a label, put a heading above it",
                 Quoted(list.heading));
  }
  return fault.Of(option_);
}

absl::StatusOr<std::vector<double>> ValueSource::ByName(List list, double otherwise,
                                                        Notes& notes) const {
  const std::vector<std::string_view> names = list.names.Split();
  if (names.empty()) return std::move(list.values);

  const int64_t count = data_.content.features.columns();
  const std::vector<std::vector<int64_t>> features = FeaturesNamed(names, data_.content);
  const auto unknown = std::ranges::count_if(features, &std::vector<int64_t>::empty);
  const bool one_for_each = std::ssize(names) == count;
  if (unknown > 0 && one_for_each && OnlyCount(names)) return std::move(list.values);
  if (unknown == std::ssize(names) && one_for_each) {
    notes.Warn("the names in %s are not those of the features, so its values go by position",
               Option(option_));
    return std::move(list.values);
  }
  std::vector<double> arranged(count * list.width(), otherwise);
  absl::flat_hash_set<std::string_view> seen;
  for (size_t k = 0; k < names.size(); ++k) {
    const bool repeated = !seen.insert(names[k]).second;
    if (repeated || features[k].empty()) {
      return Fault(Reason::kInvalidRequest, "%s names %s%s", Option(option_), Quoted(names[k]),
                   repeated ? " twice"
                            : ", which is no feature" +
                                  DidYouMean(names[k], NamesOfFeatures(data_.content)))
          .Of(option_);
    }
    for (int64_t column = 0; column < list.width(); ++column) {
      for (const int64_t feature : features[k])
        arranged[column * count + feature] = list.values[column * names.size() + k];
    }
  }
  return arranged;
}

}  // namespace scnpg::server
