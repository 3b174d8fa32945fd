#include "server/store/stored_dataset.h"

#include <utility>

#include "server/base/messages.h"
#include "server/base/text.h"

namespace scnpg::server {

constexpr size_t kMaxListedLabels = 100;

DatasetPtr MakeStoredDataset(const std::string& id, const std::string& name, Dataset content) {
  v1::Dataset info;
  info.set_id(id);
  info.set_name(name);
  *info.mutable_create_time() = Now();
  info.set_format(content.format);
  info.set_row_count(content.features.rows());
  info.set_feature_count(content.features.columns());
  info.set_nonzero_count(content.features.nonzeros());
  info.set_size_bytes(content.SizeBytes());
  info.set_has_response(!content.response.empty());
  for (const double label : DistinctValues(content.response, kMaxListedLabels)) {
    info.add_labels(FormatNumber(label));
  }
  return std::make_shared<const StoredDataset>(StoredDataset{std::move(info), std::move(content)});
}

}  // namespace scnpg::server
