#include "server/task/offsets.h"

#include "server/base/text.h"
#include "server/ingest/matrices.h"

namespace scnpg::server {

std::optional<std::vector<double>> OffsetsIn(const Dataset& data, const v1::Origin& origin) {
  if (!origin.has_offset_column()) return std::nullopt;
  const std::string& name = origin.offset_column().name();
  if (const std::optional<size_t> place = data.FindSideColumn(name)) {
    const std::span<const double> values = data.SideValues(*place);
    if (data.SideColumn(*place).level_count() > 0) return std::nullopt;
    return std::vector(values.begin(), values.end());
  }
  // Data that was read without the model in mind has it among its features.
  const std::optional<size_t> feature = FindName(data.feature_names, name);
  if (!feature || (data.coding && !data.coding->has_header())) return std::nullopt;
  std::vector<double> offsets(data.features.rows());
  ForEachEntry(data.features.column(static_cast<int64_t>(*feature)),
               [&](int64_t row, double value) { offsets[row] = value; });
  return offsets;
}

std::string DescribeOffsets(const v1::Origin& origin) {
  return origin.has_offset_column()
             ? "the fit had the offset " + Quoted(origin.offset_column().name())
             : "the fit had offsets";
}

}  // namespace scnpg::server
