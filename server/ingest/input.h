// An uploaded file, and the buffered stream through which the readers see its content.

#ifndef SCNPG_SERVER_INGEST_INPUT_H_
#define SCNPG_SERVER_INGEST_INPUT_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/ingest/decoder.h"

namespace scnpg::server {

// An uploaded file. It does not own its bytes.
struct File {
  // What each line of the text stands for in the user's file, so that errors can name the right
  // place.
  enum class Lines : uint8_t { kLines, kSheetRows, kColumns };

  // The name of the file in error messages.
  std::string name;
  std::string_view bytes;
  // If the bytes are a zip, this names the file in it to read.
  std::string member = {};
  // If this is set, it supplies the content in place of `bytes`. It is used for text that the
  // server has made from the user's file, such as a worksheet or a transposed table.
  std::function<std::unique_ptr<Decoder>()> open = nullptr;
  Lines lines = Lines::kLines;
};

struct ReadOptions {
  Limits limits;
  // A request to stop ends the reading with an error.
  std::stop_token stop;
  // Called after every few megabytes. Whoever has mapped the file can then drop its pages.
  std::function<void()> on_progress = nullptr;
};

// The content of a file: unpacked, and if it is text, as UTF-8 without a byte-order mark. It is
// decoded as it is read, so the whole is never in memory. Not thread-safe.
//
// A failure looks like the end of the content, which keeps checks out of the readers' inner loops.
// Whoever opened the input must therefore check `status()` before trusting what a reader returned.
class Input {
 public:
  static constexpr size_t kMaxPeek = 65536;

  // The file's bytes must outlive the input. Without an `encoding`, UTF-16 and UTF-32 are found
  // from the content, and anything else is passed on as it is.
  Input(const File& file, ReadOptions options, const std::string& encoding = "");

  // The next bytes: at least `count`, which is at most kMaxPeek, unless the content ends first.
  // They are valid until the next call.
  std::string_view Peek(size_t count) {
    if (unread_.size() < count) Refill();
    return unread_;
  }
  // Passes over bytes that Peek has returned.
  void Skip(size_t count) { unread_.remove_prefix(count); }

  // Passes over the line ending that comes next. Python's csv module writes CR CR LF on Windows.
  void SkipLineEnd() {
    const std::string_view text = Peek(3);
    Skip(text.starts_with("\r\r\n") ? 3 : 1 + static_cast<size_t>(text.starts_with("\r\n")));
  }

  // Counts `bytes` from other files in the same zip against the limit on expansion.
  void CountAsExpanded(int64_t bytes) { expanded_bytes_ += bytes; }

  const std::string& name() const { return file_.name; }
  Place PlaceOf(int64_t line) const {
    return {.file = name(), .line = line, .transposed = file_.lines == File::Lines::kColumns};
  }
  bool is_sheet() const { return file_.lines == File::Lines::kSheetRows; }
  // The encoding that the text is converted from. It is empty if the bytes are passed on as they
  // are.
  const std::string& encoding() const { return encoding_; }
  const Limits& limits() const { return options_.limits; }
  const absl::Status& status() const { return status_; }

 private:
  void Refill();
  void MeasureExpandedSize();
  void Fail(const absl::Status& error);

  File file_;
  std::string encoding_;
  ReadOptions options_;
  std::unique_ptr<Decoder> decoder_;
  std::vector<char> buffer_;
  std::string_view unread_;
  int64_t expanded_bytes_ = 0;
  int64_t reported_bytes_ = 0;
  bool measured_ = false;
  bool ended_ = false;
  absl::Status status_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_INPUT_H_
