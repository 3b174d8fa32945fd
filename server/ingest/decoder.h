// The layers that can lie between a file's bytes and its content: compression and text encoding.

#ifndef SCNPG_SERVER_INGEST_DECODER_H_
#define SCNPG_SERVER_INGEST_DECODER_H_

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "absl/status/statusor.h"

namespace scnpg::server {

class Decoder {
 public:
  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  // Writes the next bytes to `buffer`, which must have room for a few, and returns how many. At the
  // end that is 0, as often as it is asked. An error's message goes on from the name of the file.
  virtual absl::StatusOr<size_t> Read(std::span<char> buffer) = 0;
};

// For a file that is plain, compressed (gzip, bzip2, xz, zstd) or alone in a zip. Its bytes must
// outlive the decoder.
std::unique_ptr<Decoder> Unpack(std::string_view file);

// Gives UTF-8. `head` is what has been read from `source` so far, from its byte-order mark on.
std::unique_ptr<Decoder> DecodeUtf16(std::string_view head, std::unique_ptr<Decoder> source);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_DECODER_H_
