#include "server/task/file_rows.h"

#include <string>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "server/base/error_payloads.h"
#include "server/base/errors.h"

namespace scnpg::server {

absl::Status InRowsOfFile(const absl::Status& error, const Dataset& data) {
  v1::Place place;
  const std::string payload(error.GetPayload(kPlacePayload).value_or(absl::Cord()));
  if (!place.ParseFromString(payload) || place.row() == 0) return error;
  int64_t row = place.row();
  for (const int64_t dropped : data.dropped_rows) row += dropped < row ? 1 : 0;

  std::string message(error.message());
  const std::string words = absl::StrCat("row ", place.row(), " ");
  if (const size_t at = message.find(words); at != std::string::npos) {
    message.replace(at, words.size(), absl::StrCat("row ", row, " "));
  }
  absl::Status renumbered = Reworded(error, message);
  place.set_row(row);
  renumbered.SetPayload(kPlacePayload, absl::Cord(place.SerializeAsString()));
  return renumbered;
}

}  // namespace scnpg::server
