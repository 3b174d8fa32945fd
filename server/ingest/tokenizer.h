#ifndef SCNPG_SERVER_INGEST_TOKENIZER_H_
#define SCNPG_SERVER_INGEST_TOKENIZER_H_

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "server/ingest/input.h"

namespace scnpg::server {

// Splits text into words without allocating, however long its lines are. Lines may end in LF, CRLF
// or CR, and a comment runs from # to the end of its line.
class Tokenizer {
 public:
  // White space always separates words, and so do `separators`. `input` must outlive this.
  explicit Tokenizer(Input& input, std::string_view separators = "");

  // The next word of this line, valid until the next call, or an empty one at the line's end.
  std::string_view NextWord();
  // Moves on from the end of a line. Returns false at the end of the text.
  bool NextLine();

  Place place() const { return input_.PlaceOf(line_); }

 private:
  enum class Kind : uint8_t { kWord, kSeparator, kComment, kLineEnd };

  Kind KindOf(char byte) const { return kinds_[static_cast<uint8_t>(byte)]; }
  // Passes over bytes while `skip` holds for their kind.
  template <typename Predicate>
  void SkipWhile(Predicate skip);

  Input& input_;
  std::array<Kind, 256> kinds_{};
  int64_t line_ = 1;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TOKENIZER_H_
