#include "server/store/dataset_id.h"

#include <openssl/evp.h>

#include <new>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {
namespace {

// 96 bits: short enough to paste, and too many to collide by chance.
constexpr size_t kIdBytes = 12;

// Protobuf writes known fields in the order of their numbers and these messages have no maps, so
// equal messages give equal bytes. If that ever changed, data would only be stored twice.
std::string Fingerprint(const google::protobuf::Message& message) {
  return std::string(message.GetTypeName()) + Sha256(message.SerializeAsString());
}

std::string IdOf(const std::string& description) {
  return "ds-" + absl::BytesToHexString(Sha256(description).substr(0, kIdBytes));
}

// The joined text is unambiguous, since no user's name has a space, and no fingerprint has one so
// early.
std::string OwnedId(const std::string& owner, const std::string& description) {
  return IdOf(owner.empty() ? description : absl::StrCat("of ", owner, " ", description));
}

}  // namespace

Sha256Stream::Sha256Stream() : context_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  if (context_ == nullptr || EVP_DigestInit(context_.get(), EVP_sha256()) != 1)
    throw std::bad_alloc();
}

void Sha256Stream::Add(std::string_view bytes) {
  EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size());
}

std::string Sha256Stream::Finish() {
  std::string digest(kSha256Bytes, '\0');
  EVP_DigestFinal(context_.get(), reinterpret_cast<unsigned char*>(digest.data()), nullptr);
  return digest;
}

std::string Sha256(std::string_view bytes) {
  Sha256Stream stream;
  stream.Add(bytes);
  return stream.Finish();
}

std::string DatasetId(const std::string& owner, const v1::DatasetSource& source,
                      const std::map<v1::Part, std::string>& digests) {
  std::string description = Fingerprint(source);
  for (const auto& [part, digest] : digests) absl::StrAppend(&description, part, ":", digest);
  return OwnedId(owner, description);
}

std::string IdOfNewReading(const std::string& id) {
  return IdOf(absl::StrCat(id, " as read by ", kReaderVersion));
}

std::string DatasetId(const std::string& owner, const v1::DatasetRef& ref) {
  return OwnedId(owner, Fingerprint(ref));
}

}  // namespace scnpg::server
