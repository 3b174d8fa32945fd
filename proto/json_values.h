// JSON that the server's files and the command line write alike.

#ifndef SCNPG_PROTO_JSON_VALUES_H_
#define SCNPG_PROTO_JSON_VALUES_H_

#include <cmath>
#include <functional>
#include <string>

#include "nlohmann/json.hpp"
#include "proto/words.h"
#include "scnpg/v1/file.pb.h"
#include "scnpg/v1/result.pb.h"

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

// A list for each true class.
inline Json ConfusionRows(const v1::Score& score) {
  const auto classes = static_cast<int>(std::lround(std::sqrt(score.confusion_size())));
  Json rows = Json::array();
  for (int k = 0; k < score.confusion_size(); ++k) rows[k / classes].push_back(score.confusion(k));
  return rows;
}

inline void AddScore(const std::string& prefix, const v1::Score& score, Json& object) {
  if (score.has_accuracy()) object[prefix + "accuracy"] = score.accuracy();
  if (score.has_mse()) object[prefix + "mse"] = score.mse();
  if (score.has_rmse()) object[prefix + "rmse"] = score.rmse();
  if (score.has_r2()) object[prefix + "r2"] = score.r2();
  if (score.has_auc()) object[prefix + "auc"] = score.auc();
  if (score.has_c_index()) object[prefix + "c_index"] = score.c_index();
  if (score.has_deviance()) object[prefix + "deviance"] = score.deviance();
  if (!score.confusion().empty()) object[prefix + "confusion"] = ConfusionRows(score);
}

inline Json HeldOutObject(const v1::HeldOutScore& score) {
  Json object = {{"measure", Dashed(Word(score.measure()))},
                 {"mean", score.mean()},
                 {"se", score.standard_error()},
                 {"null_mean", score.null_mean()},
                 {"null_se", score.null_standard_error()}};
  AddScore("", score.score(), object);
  return object;
}

}  // namespace scnpg

#endif  // SCNPG_PROTO_JSON_VALUES_H_
