// The layers that can lie between a file's bytes and its content: compression and text encoding.

#ifndef SCNPG_SERVER_INGEST_DECODER_H_
#define SCNPG_SERVER_INGEST_DECODER_H_

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace scnpg::server {

// An error's message goes on from the name of the file.
class Decoder {
 public:
  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  // Writes the next bytes to `buffer`, which must have room for a few, and returns how many. At the
  // end that is 0, as often as it is asked.
  virtual absl::StatusOr<size_t> Read(std::span<char> buffer) = 0;
};

// Both look only at the first bytes.
bool IsZip(std::string_view file);
// gzip, bzip2, xz or zstd.
bool IsCompressed(std::string_view file);

// The names of the files in a zip, without those that macOS adds.
absl::StatusOr<std::vector<std::string>> ListZip(std::string_view file);

// For a file that is plain or compressed, or for `member` of a zip. Its bytes must outlive the
// decoder.
std::unique_ptr<Decoder> Unpack(std::string_view file, const std::string& member = "");

// For bytes that are known to be neither. They too must outlive the decoder.
std::unique_ptr<Decoder> Plain(std::string_view bytes);

// Gives UTF-8. `head` is what has been read from `source` so far.
absl::StatusOr<std::unique_ptr<Decoder>> Transcode(const std::string& encoding,
                                                   std::string_view head,
                                                   std::unique_ptr<Decoder> source);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_DECODER_H_
