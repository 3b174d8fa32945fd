#ifndef SCNPG_SERVER_INGEST_TABLE_LEVELS_H_
#define SCNPG_SERVER_INGEST_TABLE_LEVELS_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/ingest/table/columns.h"

namespace scnpg::server {

// Gives each distinct word of a column a code, in the order in which the words appear. Spellings
// that nobody means to differ, such as TRUE and true, or an accent that is one character or two,
// are one level.
class LevelCodes {
 public:
  // The place of `cell` among the column's levels, to which it is added if it is new. The levels of
  // the training data come first, so that each is spelt as it was there.
  double Code(std::string_view cell, TableColumn& column);

 private:
  void LearnTrainedLevels(TableColumn& column);

  // The codes by each spelling seen so far, and by the normalized form that the spellings of a
  // level share.
  absl::flat_hash_map<std::string, double> by_spelling_;
  absl::flat_hash_map<std::string, double> by_key_;
  // The training data's levels that are numbers or truth values, by value. NaN for one that two of
  // them share.
  absl::flat_hash_map<double, double> by_value_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_LEVELS_H_
