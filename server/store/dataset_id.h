// A dataset's id is a hash of what it was made from, so equal uploads get equal ids on any server.
// The owner's name is hashed too, so that users neither share datasets nor learn of each other's.

#ifndef SCNPG_SERVER_STORE_DATASET_ID_H_
#define SCNPG_SERVER_STORE_DATASET_ID_H_

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "scnpg/v1/dataset.pb.h"

struct evp_md_ctx_st;

namespace scnpg::server {

inline constexpr size_t kSha256Bytes = 32;

std::string Sha256(std::string_view bytes);

// Computes the SHA-256 of bytes that come in pieces.
class Sha256Stream {
 public:
  Sha256Stream();

  void Add(std::string_view bytes);
  // Returns the digest. Call it only once.
  std::string Finish();

 private:
  std::shared_ptr<evp_md_ctx_st> context_;
};

// Returns the id of an upload, from how it is read and the SHA-256 of each of its parts.
std::string DatasetId(const std::string& owner, const v1::DatasetSource& source,
                      const std::map<v1::Part, std::string>& digests);

// Returns a second id for an upload that an earlier release read differently and stored under `id`.
std::string IdOfNewReading(const std::string& id);

// Returns the id of inline or synthetic data.
std::string DatasetId(const std::string& owner, const v1::DatasetRef& ref);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_ID_H_
