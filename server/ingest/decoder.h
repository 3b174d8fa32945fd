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

// A source of decoded bytes. Its error messages are worded to follow the name of the file.
class Decoder {
 public:
  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  // Writes the next bytes to `buffer`, which must have room for a few, and returns their number. At
  // the end of the content every call returns 0.
  virtual absl::StatusOr<size_t> Read(std::span<char> buffer) = 0;
};

// IsZip and IsCompressed look only at the first bytes.
bool IsZip(std::string_view file);
// Whether the file is compressed with gzip, bzip2, xz or zstd.
bool IsCompressed(std::string_view file);

// The names of the files in a zip, without those that macOS adds.
absl::StatusOr<std::vector<std::string>> ListZip(std::string_view file);

// Returns a decoder for a plain or compressed file, or for `member` of a zip. The file's bytes must
// outlive the decoder.
std::unique_ptr<Decoder> Unpack(std::string_view file, const std::string& member = "");

// Returns a decoder that passes the bytes on unchanged. They must outlive the decoder.
std::unique_ptr<Decoder> Plain(std::string_view bytes);

// Returns a decoder that converts `source` from `encoding` to UTF-8. `head` is what has been read
// from `source` so far.
absl::StatusOr<std::unique_ptr<Decoder>> Transcode(const std::string& encoding,
                                                   std::string_view head,
                                                   std::unique_ptr<Decoder> source);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_DECODER_H_
