// JSON that the server's files and the command line write alike.

#ifndef SCNPG_PROTO_JSON_VALUES_H_
#define SCNPG_PROTO_JSON_VALUES_H_

#include <functional>

#include "nlohmann/json.hpp"
#include "proto/words.h"
#include "scnpg/v1/file.pb.h"

namespace scnpg {

using Json = nlohmann::ordered_json;

template <typename Range, typename Convert = std::identity>
Json Array(const Range& items, Convert convert = {}) {
  Json array = Json::array();
  for (const auto& item : items) array.push_back(convert(item));
  return array;
}

inline Json ColumnObject(const v1::Column& column) {
  Json object = {{"name", column.name()},
                 {"position", column.position()},
                 {"kind", Word(column.kind())},
                 {"missing", column.missing_count()}};
  if (column.level_count() > 0) {
    object["level_count"] = column.level_count();
    object["levels"] = Array(column.levels());
  } else if (column.kind() != v1::Column::KIND_DROPPED &&
             column.kind() != v1::Column::KIND_ROW_NAMES) {
    object["mean"] = column.mean();
  }
  return object;
}

}  // namespace scnpg

#endif  // SCNPG_PROTO_JSON_VALUES_H_
