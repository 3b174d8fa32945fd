#include "server/store/dataset_store.h"

#include <map>
#include <utility>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/arrays.h"
#include "server/ingest/synthetic.h"
#include "server/store/dataset_id.h"

namespace scnpg::server {

DatasetPtr DatasetStore::Entry::Lease() {
  DatasetPtr shared = lease.lock();
  if (shared == nullptr) {
    // The same dataset under a count of its own, which therefore counts only leases.
    shared = DatasetPtr(std::make_shared<DatasetPtr>(dataset), dataset.get());
    lease = shared;
  }
  return shared;
}

absl::StatusOr<DatasetStore::Entry*> DatasetStore::Lookup(const std::string& id) {
  if (Entry* entry = entries_.Find(id)) return entry;
  return Error(Reason::kDatasetNotFound, "there is no dataset %s", Quoted(id));
}

absl::StatusOr<DatasetPtr> DatasetStore::Add(DatasetPtr dataset) {
  const v1::Dataset& info = dataset->info;
  const absl::MutexLock lock(&mutex_);
  if (Entry* entry = entries_.Find(info.id())) return entry->Lease();
  if (stored_bytes_ + info.size_bytes() > limits_.stored_bytes) {
    return Error(Reason::kServerFull,
                 "storing %s would pass this server's limit of %s for all datasets; delete some",
                 info.name(), FormatBytes(static_cast<double>(limits_.stored_bytes)));
  }
  stored_bytes_ += info.size_bytes();
  return entries_.Add(info.id(), {std::move(dataset), {}}).Lease();
}

absl::StatusOr<DatasetPtr> DatasetStore::Lease(const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(Entry * entry, Lookup(id));
  return entry->Lease();
}

absl::StatusOr<DatasetPtr> DatasetStore::Open(const v1::DatasetRef& ref) {
  if (ref.has_id()) return Lease(ref.id());
  if (ref.kind_case() == v1::DatasetRef::KIND_NOT_SET) {
    return Error(Reason::kInvalidRequest, "one of id, inline_data and synthetic must be set");
  }
  const std::string id = DatasetId(ref);
  if (absl::StatusOr<DatasetPtr> stored = Lease(id); stored.ok()) return stored;
  if (ref.has_synthetic()) {
    SCNPG_ASSIGN_OR_RETURN(Dataset content, GenerateSynthetic(ref.synthetic(), limits_));
    return MakeStoredDataset(id, SyntheticName(ref.synthetic()), std::move(content));
  }
  SCNPG_ASSIGN_OR_RETURN(Dataset content, ReadInline(ref.inline_data(), limits_));
  return MakeStoredDataset(id, "inline data", std::move(content));
}

absl::StatusOr<v1::Dataset> DatasetStore::Get(const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(const Entry* entry, Lookup(id));
  return entry->dataset->info;
}

absl::StatusOr<v1::Dataset> DatasetStore::Find(const v1::FindDatasetRequest& request) {
  std::map<v1::Part, std::string> digests;
  for (const v1::FindDatasetRequest::Digest& digest : request.digests()) {
    if (digest.sha256().size() != kSha256Bytes) {
      return Error(Reason::kInvalidRequest, "digests.sha256 has %d bytes, but must have %d",
                   digest.sha256().size(), kSha256Bytes);
    }
    digests[digest.part()] = digest.sha256();
  }
  return Get(DatasetId(request.source(), digests));
}

absl::StatusOr<v1::ListDatasetsResponse> DatasetStore::List(
    const v1::ListDatasetsRequest& request) {
  v1::ListDatasetsResponse page;
  const auto all = [](const Entry&) { return true; };
  const auto take = [&](const Entry& entry) { *page.add_datasets() = entry.dataset->info; };
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(*page.mutable_next_page_token(),
                         entries_.Page(request.page_size(), request.page_token(), all, take));
  return page;
}

absl::Status DatasetStore::Delete(const std::string& id) {
  DatasetPtr deleted;  // Outlives the lock, since freeing it can take a while.
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(Entry * entry, Lookup(id));
  if (!entry->lease.expired()) {
    return Error(Reason::kDatasetInUse,
                 "dataset %s is needed by a job that is queued or running; cancel it or wait", id);
  }
  deleted = std::move(entry->dataset);
  stored_bytes_ -= deleted->info.size_bytes();
  entries_.Erase(id);
  return absl::OkStatus();
}

absl::Status DatasetStore::ReserveUploadBytes(int64_t bytes) {
  const absl::MutexLock lock(&mutex_);
  if (upload_bytes_ + bytes > limits_.upload_bytes) {
    return Error(Reason::kServerFull,
                 "the uploads in progress pass this server's limit of %s; compress the file, or "
                 "wait for other uploads to end",
                 FormatBytes(static_cast<double>(limits_.upload_bytes)));
  }
  upload_bytes_ += bytes;
  return absl::OkStatus();
}

void DatasetStore::ReleaseUploadBytes(int64_t bytes) {
  const absl::MutexLock lock(&mutex_);
  upload_bytes_ -= bytes;
}

}  // namespace scnpg::server
