#include "server/store/stored_dataset.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "server/base/limits.h"
#include "server/base/messages.h"

namespace scnpg::server {
namespace {

constexpr size_t kMaxListedLabels = 100;
// These keep a description well within one message.
constexpr int kPlainColumns = 1000;
constexpr int kListedLevels = 10;
constexpr size_t kListedBytes = 2 * kMiB;

void ListColumns(std::vector<v1::Column> columns, v1::Dataset& info) {
  info.set_column_count(std::ssize(columns));
  size_t bytes = 0;
  for (v1::Column& column : columns) {
    if (column.position() > kPlainColumns && column.kind() == v1::Column::KIND_NUMBER) continue;
    auto& levels = *column.mutable_levels();
    levels.erase(levels.begin() + std::min(levels.size(), kListedLevels), levels.end());
    bytes += column.ByteSizeLong();
    if (info.columns_size() == 2 * kPlainColumns || bytes > kListedBytes) return;
    *info.add_columns() = std::move(column);
  }
}

}  // namespace

DatasetPtr MakeStoredDataset(const std::string& id, const std::string& name, Dataset content,
                             const std::string& owner) {
  v1::Dataset info;
  info.set_id(id);
  info.set_name(name);
  info.set_owner(owner);
  *info.mutable_create_time() = Now();
  info.set_format(content.format);
  info.set_row_count(content.features.rows());
  info.set_feature_count(content.features.columns());
  info.set_nonzero_count(content.features.nonzeros());
  info.set_size_bytes(content.SizeBytes());
  info.set_has_response(!content.response.empty());
  info.set_response(content.response_name);
  info.set_response_is_default(content.response_is_default);
  info.mutable_responses()->Add(content.response_names.begin(), content.response_names.end());
  if (content.response_names.empty()) {
    for (const double label : DistinctValues(content.response, kMaxListedLabels))
      info.add_labels(content.Label(label));
  }
  if (content.dialect) *info.mutable_dialect() = *content.dialect;
  ListColumns(std::exchange(content.columns, {}), info);
  for (v1::Note& note : content.notes.List()) *info.add_notes() = std::move(note);
  return std::make_shared<const StoredDataset>(StoredDataset{std::move(info), std::move(content)});
}

}  // namespace scnpg::server
