#include "server/ingest/tokenizer.h"

namespace scnpg::server {
namespace {

// Any double can be written out in full within this.
constexpr size_t kMaxWordBytes = 2048;

}  // namespace

Tokenizer::Tokenizer(Input& input, std::string_view separators) : input_(input) {
  for (const std::string_view bytes : {std::string_view(" \t\v\f"), separators}) {
    for (const char byte : bytes) kinds_[static_cast<uint8_t>(byte)] = Kind::kSeparator;
  }
  kinds_['#'] = Kind::kComment;
  kinds_['\n'] = kinds_['\r'] = Kind::kLineEnd;
}

template <typename Predicate>
void Tokenizer::SkipWhile(Predicate skip) {
  for (std::string_view text = input_.Peek(1); !text.empty(); text = input_.Peek(1)) {
    size_t count = 0;
    while (count < text.size() && skip(KindOf(text[count]))) ++count;
    input_.Skip(count);
    if (count < text.size()) return;
  }
}

std::string_view Tokenizer::NextWord() {
  SkipWhile([](Kind kind) { return kind == Kind::kSeparator; });
  const std::string_view text = input_.Peek(kMaxWordBytes).substr(0, kMaxWordBytes);
  size_t size = 0;
  while (size < text.size() && KindOf(text[size]) == Kind::kWord) ++size;
  input_.Skip(size);
  // A word that is too long gives a placeholder. If it were returned in pieces, a run of digits
  // would pass for several numbers.
  return size == kMaxWordBytes ? "(a word of over 2000 bytes)" : text.substr(0, size);
}

bool Tokenizer::NextLine() {
  SkipWhile([](Kind kind) { return kind != Kind::kLineEnd; });
  if (input_.Peek(1).empty()) return false;
  input_.SkipLineEnd();
  ++line_;
  return true;
}

}  // namespace scnpg::server
