#ifndef SCNPG_SERVER_INGEST_INPUT_H_
#define SCNPG_SERVER_INGEST_INPUT_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/base/limits.h"
#include "server/ingest/decoder.h"

namespace scnpg::server {

// An uploaded file. It does not own its bytes.
struct File {
  // What errors call it.
  std::string name;
  std::string_view bytes;
};

struct ReadOptions {
  Limits limits;
  // A request ends the reading with an error.
  std::stop_token stop;
};

// The content of a file: unpacked, and if it has a byte-order mark, as UTF-8 without one. It is
// decoded as it is read, so the whole is never in memory. Not thread-safe.
//
// A failure looks like the end of the content, which keeps checks out of the readers' inner loops.
// Whoever opened the input must therefore check `status()` before trusting what a reader returned.
class Input {
 public:
  static constexpr size_t kMaxPeek = 65536;

  // The file's bytes must outlive the input.
  Input(const File& file, ReadOptions options);

  // The next bytes: at least `count`, which is at most kMaxPeek, unless the content ends first.
  // They are valid until the next call.
  std::string_view Peek(size_t count) {
    if (unread_.size() < count) Refill();
    return unread_;
  }
  // Passes over bytes that Peek has returned.
  void Skip(size_t count) { unread_.remove_prefix(count); }

  const std::string& name() const { return name_; }
  const Limits& limits() const { return options_.limits; }
  const absl::Status& status() const { return status_; }

 private:
  void Refill();

  std::string name_;
  ReadOptions options_;
  std::unique_ptr<Decoder> decoder_;
  std::vector<char> buffer_;
  std::string_view unread_;
  int64_t expanded_bytes_ = 0;
  bool ended_ = false;
  absl::Status status_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_INPUT_H_
