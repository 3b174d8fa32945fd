#include "server/task/offsets.h"

#include "server/base/text.h"
#include "server/task/values.h"

namespace scnpg::server {

std::optional<std::vector<double>> OffsetsIn(const Dataset& data, const v1::Origin& origin) {
  std::optional<List> column = ColumnIn(data, origin.offset_column());
  if (!column || !column->words.empty()) return std::nullopt;
  return std::move(column->values);
}

std::string DescribeOffsets(const v1::Origin& origin) {
  return origin.has_offset_column()
             ? "the fit had the offset " + Quoted(origin.offset_column().name())
             : "the fit had offsets";
}

}  // namespace scnpg::server
