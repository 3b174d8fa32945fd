#include "client/cpp/part_reader.h"

#include <fcntl.h>
#include <openssl/evp.h>
#include <openssl/sha.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>

#include "absl/strings/str_cat.h"
#include "client/cpp/status_macros.h"
#include "client/cpp/text.h"

namespace scnpg::client {
namespace {

// Large enough to hide the cost of a message, and small enough to stay in the processor's cache.
constexpr size_t kChunkBytes = size_t{256} * 1024;

}  // namespace

absl::StatusOr<PartReader> PartReader::Open(const Upload::Part& part) {
  PartReader reader(part.kind);
  if (const auto* memory = std::get_if<std::span<const std::byte>>(&part.content)) {
    reader.memory_ = *memory;
    reader.size_ = std::ssize(*memory);
    return reader;
  }

  reader.path_ = std::get<std::filesystem::path>(part.content);
  reader.file_ = Descriptor(reader.path_ == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                                : open(reader.path_.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat facts = {};
  if (!reader.file_.is_open() || fstat(reader.file_.get(), &facts) != 0) {
    return reader.Failure(errno);
  }
  if (S_ISDIR(facts.st_mode)) return reader.Failure(EISDIR);
  if (S_ISREG(facts.st_mode)) {
    reader.origin_ = lseek(reader.file_.get(), 0, SEEK_CUR);
    reader.size_ = facts.st_size - reader.origin_;
  }
  return reader;
}

absl::Status PartReader::Next(std::string& chunk) {
  if (!file_.is_open()) {
    const std::span<const std::byte> rest = memory_.subspan(position_);
    chunk.assign(reinterpret_cast<const char*>(rest.data()), std::min(rest.size(), kChunkBytes));
  } else {
    chunk.resize(kChunkBytes);
    const ssize_t count = TEMP_FAILURE_RETRY(
        size_ ? pread(file_.get(), chunk.data(), chunk.size(), origin_ + position_)
              : read(file_.get(), chunk.data(), chunk.size()));
    if (count < 0) return Failure(errno);
    chunk.resize(count);
  }
  position_ += std::ssize(chunk);
  return absl::OkStatus();
}

absl::StatusOr<std::string> PartReader::Digest() {
  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> hash(EVP_MD_CTX_new(),
                                                                     &EVP_MD_CTX_free);
  if (EVP_DigestInit_ex(hash.get(), EVP_sha256(), nullptr) != 1) {
    return absl::InternalError("OpenSSL offers no SHA-256");
  }
  Rewind();
  std::string chunk;
  do {
    RETURN_IF_ERROR(Next(chunk));
    EVP_DigestUpdate(hash.get(), chunk.data(), chunk.size());
  } while (!chunk.empty());

  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest = {};
  EVP_DigestFinal_ex(hash.get(), digest.data(), nullptr);
  return std::string(digest.begin(), digest.end());
}

absl::Status PartReader::Failure(int error_number) const {
  return absl::InvalidArgumentError(
      absl::StrCat("cannot read ", path_, ": ", ErrorText(error_number)));
}

}  // namespace scnpg::client
