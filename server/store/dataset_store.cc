#include "server/store/dataset_store.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <map>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/time/clock.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/ingest/arrays.h"
#include "server/ingest/synthetic.h"
#include "server/store/dataset_file.h"
#include "server/store/dataset_id.h"

namespace scnpg::server {
namespace {

namespace fs = std::filesystem;

absl::Status NoSuchDataset(const std::string& id) {
  return Error(Reason::kDatasetNotFound, "there is no dataset %s", Quoted(id));
}

// Whether storing the data anew would answer the error.
bool IsAbsentOrDamaged(const absl::Status& status) {
  return absl::IsNotFound(status) || absl::IsDataLoss(status);
}

}  // namespace

absl::Status DatasetStore::Recover() {
  if (folder_ == nullptr) return absl::OkStatus();
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    return database.Run("SELECT count(*), sum(bytes) FROM datasets", {}, [&](const auto& row) {
      count_ = row.Integer(0);
      bytes_ = row.Integer(1);
      return absl::OkStatus();
    });
  }));
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_->datasets(), error)) {
    const fs::path& file = entry.path();
    const std::string name = file.filename();
    // A file by any other name is not ours to remove.
    if (name.starts_with("ds-") && absl::IsNotFound(Get(name).status())) unlink(file.c_str());
  }
  return error ? StorageError("list the datasets", error.value()) : absl::OkStatus();
}

absl::StatusOr<v1::Dataset> DatasetStore::Add(const DatasetPtr& dataset) {
  const v1::Dataset& info = dataset->info;
  SCNPG_RETURN_IF_ERROR(CheckRoom(info));
  if (folder_ != nullptr) {
    SCNPG_RETURN_IF_ERROR(AddFile(*dataset));
    SCNPG_RETURN_IF_ERROR(catalogue_.Sync());
  } else {
    const std::scoped_lock lock(mutex_);
    SCNPG_RETURN_IF_ERROR(Register(info));
    resident_.try_emplace(info.id(), std::make_shared<const StoredDataset>(StoredDataset{
                                         info, dataset->content, /*is_stored=*/true}));
  }
  Log(Level::kInfo, "dataset stored",
      {{"dataset", info.id()},
       {"name", info.name()},
       {"rows", info.row_count()},
       {"features", info.feature_count()}});
  return Get(info.id());
}

absl::Status DatasetStore::CheckRoom(const v1::Dataset& info) const {
  if (bytes_ + info.size_bytes() > limits_.stored_bytes) {
    return Error(Reason::kServerFull,
                 "storing %s would pass this server's limit of %s for all datasets "
                 "(--max-stored); delete some",
                 info.name(), FormatBytes(limits_.stored_bytes));
  }
  return folder_ == nullptr ? absl::OkStatus() : folder_->CheckRoom(info.size_bytes());
}

absl::Status DatasetStore::AddFile(const StoredDataset& dataset) {
  const std::string& id = dataset.info.id();
  const fs::path path = folder_->datasets() / id;
  const fs::path draft = folder_->datasets() / absl::StrFormat("%s.draft-%d", id, ++drafts_);
  const absl::Cleanup discard = [&] { unlink(draft.c_str()); };
  SCNPG_ASSIGN_OR_RETURN(const OpenFile file, OpenFile::Open(draft, O_WRONLY | O_CREAT | O_TRUNC));
  SCNPG_RETURN_IF_ERROR(WriteDatasetFile(id, dataset.content, file));
  SCNPG_RETURN_IF_ERROR(file.Sync());

  const std::scoped_lock lock(mutex_);
  if (std::rename(draft.c_str(), path.c_str()) != 0) return StorageError("name a file", errno);
  absl::Status status = SyncFolder(folder_->datasets());
  if (status.ok()) status = Register(dataset.info);
  if (!status.ok() && absl::IsNotFound(Get(id).status())) unlink(path.c_str());
  return status;
}

absl::Status DatasetStore::Register(const v1::Dataset& info) {
  if (Get(info.id()).ok()) return absl::OkStatus();
  SCNPG_RETURN_IF_ERROR(catalogue_.Write([&](Database& database) {
    return database.Run(
        "INSERT INTO datasets (id, bytes, used_at, description) VALUES (?, ?, ?, ?)",
        {info.id(), info.size_bytes(), absl::ToUnixMillis(absl::Now()), &info});
  }));
  ++count_;
  bytes_ += info.size_bytes();
  return absl::OkStatus();
}

absl::StatusOr<DatasetPtr> DatasetStore::Load(const std::string& id) {
  // Only an id from the catalogue ever becomes part of a path.
  SCNPG_ASSIGN_OR_RETURN(v1::Dataset info, Get(id));
  {
    const std::scoped_lock lock(mutex_);
    if (const auto found = resident_.find(id); found != resident_.end()) return found->second;
    if (const auto found = mapped_.find(id); found != mapped_.end()) {
      if (DatasetPtr shared = found->second.lock()) return shared;
    }
  }
  if (folder_ == nullptr) return NoSuchDataset(id);

  absl::StatusOr<Dataset> content = MapDatasetFile(id, folder_->datasets() / info.id());
  if (!content.ok()) {
    SCNPG_RETURN_IF_ERROR(Get(id).status());  // It may have been deleted meanwhile.
    Log(Level::kWarn, "dataset unreadable",
        {{"dataset", id}, {"error", ErrorText(content.status())}});
    if (!absl::IsDataLoss(content.status())) return At("dataset " + id, content.status());
    return Error(Reason::kDamaged, "dataset %s is damaged on the server, as %s; upload it again",
                 id, content.status().message());
  }
  auto dataset = std::make_shared<const StoredDataset>(
      StoredDataset{std::move(info), *std::move(content), /*is_stored=*/true});
  const std::scoped_lock lock(mutex_);
  absl::erase_if(mapped_, [](const auto& entry) { return entry.second.expired(); });
  mapped_[id] = dataset;
  return dataset;
}

absl::StatusOr<DatasetPtr> DatasetStore::Open(const v1::DatasetRef& ref) {
  if (ref.has_id()) return Load(ref.id());
  if (ref.kind_case() == v1::DatasetRef::KIND_NOT_SET) {
    return Error(Reason::kInvalidRequest, "one of id, inline_data and synthetic must be set");
  }
  const std::string id = DatasetId(ref);
  if (auto stored = Load(id); !IsAbsentOrDamaged(stored.status())) return stored;

  Budget::Claim claim(memory_);
  Limits limits = limits_;
  limits.claim = &claim;
  if (ref.has_synthetic()) {
    SCNPG_ASSIGN_OR_RETURN(Dataset content, GenerateSynthetic(ref.synthetic(), limits));
    return MakeStoredDataset(id, SyntheticName(ref.synthetic()), std::move(content));
  }
  SCNPG_ASSIGN_OR_RETURN(Dataset content, ReadInline(ref.inline_data(), limits));
  return MakeStoredDataset(id, "inline data", std::move(content));
}

absl::StatusOr<v1::Dataset> DatasetStore::Reuse(const std::string& id) {
  const absl::StatusOr<DatasetPtr> stored = Load(id);
  if (!stored.ok()) return IsAbsentOrDamaged(stored.status()) ? NoSuchDataset(id) : stored.status();
  // On a full disk the dataset is still good to use.
  const auto touch = [&](Database& database) {
    return database.Run("UPDATE datasets SET used_at = ? WHERE id = ?",
                        {absl::ToUnixMillis(absl::Now()), id});
  };
  catalogue_.Write(touch).IgnoreError();
  // Whoever stored it may not have synced yet.
  SCNPG_RETURN_IF_ERROR(catalogue_.Sync());
  return Get(id);
}

absl::StatusOr<v1::Dataset> DatasetStore::Get(const std::string& id) {
  v1::Dataset info;
  SCNPG_ASSIGN_OR_RETURN(const bool found, catalogue_.Read([&](Database& database) {
    return database.Fetch("SELECT description FROM datasets WHERE id = ?", {id}, info);
  }));
  if (!found) return NoSuchDataset(id);
  return info;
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
  return Reuse(DatasetId(request.source(), digests));
}

absl::StatusOr<v1::ListDatasetsResponse> DatasetStore::List(
    const v1::ListDatasetsRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(Page page, Page::Parse(request.page_size(), request.page_token()));
  v1::ListDatasetsResponse list;
  const auto take = [&](const Database::Row& row) {
    if (!page.Admit(row.Integer(0))) return absl::OkStatus();
    v1::Dataset info;
    SCNPG_RETURN_IF_ERROR(row.Parse(1, info));
    info.clear_dialect();
    info.clear_columns();
    info.clear_column_count();
    info.clear_notes();
    list.add_datasets()->CopyFrom(info);  // A move would keep the memory of what was cleared.
    return absl::OkStatus();
  };
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    return database.Run(
        "SELECT sequence, description FROM datasets WHERE sequence <= ? "
        "ORDER BY sequence DESC LIMIT ?",
        {page.first(), page.limit()}, take);
  }));
  list.set_next_page_token(page.next_token());
  return list;
}

absl::Status DatasetStore::Delete(const std::string& id) {
  return Remove(id, absl::InfiniteFuture());
}

absl::Status DatasetStore::Remove(const std::string& id, absl::Time cutoff) {
  const std::scoped_lock lock(mutex_);
  SCNPG_ASSIGN_OR_RETURN(const v1::Dataset info, Get(id));
  SCNPG_RETURN_IF_ERROR(catalogue_.Write([&](Database& database) {
    SCNPG_ASSIGN_OR_RETURN(
        const int64_t deleted,
        database.Integer("DELETE FROM datasets WHERE id = ? AND used_at < ? AND NOT EXISTS "
                         "(SELECT 1 FROM needs WHERE dataset = sequence) RETURNING 1",
                         {id, absl::ToUnixMillis(cutoff)}));
    if (deleted != 0) return absl::OkStatus();
    return Error(Reason::kDatasetInUse,
                 "dataset %s is needed by a job that is queued or running; cancel it or wait", id);
  }));
  --count_;
  bytes_ -= info.size_bytes();
  resident_.erase(id);
  mapped_.erase(id);
  SCNPG_RETURN_IF_ERROR(catalogue_.Sync());
  if (folder_ != nullptr) unlink((folder_->datasets() / info.id()).c_str());
  Log(Level::kInfo, "dataset deleted", {{"dataset", id}});
  return absl::OkStatus();
}

absl::Status DatasetStore::Expire(absl::Time cutoff) {
  std::vector<std::string> ids;
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    return database.Run(
        "SELECT id FROM datasets WHERE used_at < ? AND NOT EXISTS "
        "(SELECT 1 FROM needs WHERE dataset = sequence) LIMIT 1000",
        {absl::ToUnixMillis(cutoff)}, [&](const Database::Row& row) {
          ids.emplace_back(row.Bytes(0));
          return absl::OkStatus();
        });
  }));
  for (const std::string& id : ids) {
    absl::Status status = Remove(id, cutoff);
    // A caller may have deleted or used it meanwhile.
    if (!status.ok() && !absl::IsNotFound(status) && !absl::IsFailedPrecondition(status)) {
      return status;
    }
  }
  return absl::OkStatus();
}

}  // namespace scnpg::server
