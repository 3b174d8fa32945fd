#ifndef SCNPG_SERVER_INGEST_NOTES_H_
#define SCNPG_SERVER_INGEST_NOTES_H_

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/strings/str_format.h"
#include "scnpg/v1/file.pb.h"

namespace scnpg::server {

// The notes and warnings that a reader has for the user. A wide table can cause a note for each
// column, so only the first few of each kind are kept. Plain notes therefore never crowd out a
// warning.
class Notes {
 public:
  // Adds a note about something that the reader did, either as asked or by a guess.
  template <typename... Args>
  void Tell(const absl::FormatSpec<Args...>& format, const Args&... args) {
    Add(v1::Note::KIND_ACTION, absl::StrFormat(format, args...));
  }

  // Adds a warning about something that the user probably did not mean.
  template <typename... Args>
  void Warn(const absl::FormatSpec<Args...>& format, const Args&... args) {
    Add(v1::Note::KIND_WARNING, absl::StrFormat(format, args...));
  }

  // `message` may name options.
  void Add(v1::Note::Kind kind, std::string_view message);
  void Append(const Notes& others);

  // Returns the notes in the order in which they came, and then for each kind a note of how many
  // were left out.
  std::vector<v1::Note> List() const;

 private:
  std::vector<v1::Note> kept_;
  std::array<int64_t, v1::Note::Kind_ARRAYSIZE> counts_ = {};
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_NOTES_H_
