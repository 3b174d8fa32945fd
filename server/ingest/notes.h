#ifndef SCNPG_SERVER_INGEST_NOTES_H_
#define SCNPG_SERVER_INGEST_NOTES_H_

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/strings/str_format.h"
#include "scnpg/v1/file.pb.h"

namespace scnpg::server {

// What a reader tells the user. A wide table can draw a note for each column, so only the first of
// each kind are kept. No number of plain notes can crowd out a warning.
class Notes {
 public:
  // Of something that was done, as asked or by a guess.
  template <typename... Args>
  void Tell(const absl::FormatSpec<Args...>& format, const Args&... args) {
    Add(v1::Note::KIND_ACTION, absl::StrFormat(format, args...));
  }

  // Of something that is probably not meant.
  template <typename... Args>
  void Warn(const absl::FormatSpec<Args...>& format, const Args&... args) {
    Add(v1::Note::KIND_WARNING, absl::StrFormat(format, args...));
  }

  // `message` may name options.
  void Add(v1::Note::Kind kind, std::string_view message);
  void Append(const Notes& others);

  // In the order in which they came, and then for each kind how many more there were.
  std::vector<v1::Note> List() const;

 private:
  std::vector<v1::Note> kept_;
  std::array<int64_t, v1::Note::Kind_ARRAYSIZE> counts_ = {};
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_NOTES_H_
