#include "server/ingest/notes.h"

#include <algorithm>

#include "server/base/text.h"
#include "server/base/wording.h"

namespace scnpg::server {
namespace {

// About a screenful.
constexpr int64_t kMostOfAKind = 20;

}  // namespace

void Notes::Add(v1::Note::Kind kind, std::string_view message) {
  if (++counts_[kind] > kMostOfAKind) return;
  kept_.emplace_back().set_kind(kind);
  SetText(message, kept_.back());
}

void Notes::Append(const Notes& others) {
  for (const v1::Note& note : others.kept_) {
    if (++counts_[note.kind()] <= kMostOfAKind) kept_.push_back(note);
  }
  for (size_t kind = 0; kind < counts_.size(); ++kind) {
    counts_[kind] += std::max<int64_t>(others.counts_[kind] - kMostOfAKind, 0);
  }
}

std::vector<v1::Note> Notes::List() const {
  std::vector<v1::Note> notes = kept_;
  for (const v1::Note::Kind kind : {v1::Note::KIND_ACTION, v1::Note::KIND_WARNING}) {
    if (counts_[kind] <= kMostOfAKind) continue;
    notes.emplace_back().set_kind(kind);
    notes.back().set_text("and " +
                          Counted(counts_[kind] - kMostOfAKind,
                                  kind == v1::Note::KIND_ACTION ? "more note" : "more warning"));
  }
  return notes;
}

}  // namespace scnpg::server
