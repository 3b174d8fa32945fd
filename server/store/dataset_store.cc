#include "server/store/dataset_store.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <map>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/ingest/arrays.h"
#include "server/ingest/synthetic.h"
#include "server/store/dataset_file.h"
#include "server/store/dataset_id.h"
#include "server/store/dataset_listing.h"
#include "server/store/holdings.h"

namespace scnpg::server {
namespace {

namespace fs = std::filesystem;

// How long an implicit upload may wait for its job: while the server has room, and when another
// upload would otherwise be refused. The job's other uploads must fit into that time.
constexpr absl::Duration kLongGrace = absl::Hours(1);
constexpr absl::Duration kShortGrace = absl::Minutes(1);

// Implicit uploads that lie in memory are cheap to send again, as their client is on this machine.
constexpr int64_t kMostResidentBytes = 64 * kMiB;

// Whether storing the data anew would answer the error.
bool IsAbsentOrDamaged(const absl::Status& status) {
  return absl::IsNotFound(status) || absl::IsDataLoss(status);
}

// Whether an older reader made the dataset. Arrays of numbers can be read in only one way, and so
// are never outdated.
bool IsOutdated(const Dataset& content) {
  return content.reader_version < kReaderVersion && content.format != "arrays";
}

}  // namespace

absl::Status DatasetStore::Recover() {
  if (folder_ == nullptr) return absl::OkStatus();
  const fs::path folder = folder_->datasets();
  SCNPG_ASSIGN_OR_RETURN(const DatasetListing files, DatasetListing::Read(folder));
  for (const std::string& name : files.drafts) {
    const std::string id = IdOfFile(name);
    const fs::path draft = folder / name;
    const bool wanted = !absl::IsNotFound(Get(Caller::Unrestricted(), id).status()) &&
                        access((folder / id).c_str(), F_OK) != 0;
    // Another upload of the same data may have been under way beside the one that got the row.
    absl::Status content = wanted ? MapDatasetFile(id, draft).status() : absl::OkStatus();
    if (!content.ok() && !absl::IsDataLoss(content)) return content;
    if (wanted && content.ok()) {
      SCNPG_RETURN_IF_ERROR(PublishDraft(draft, id));
    } else {
      unlink(draft.c_str());
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::Dataset> DatasetStore::Add(const Caller& caller, const DatasetPtr& dataset,
                                              v1::Purpose purpose) {
  const v1::Dataset& info = dataset->info;
  SCNPG_RETURN_IF_ERROR(MakeRoomInQuota(caller.user(), NewBytes(info)));
  SCNPG_RETURN_IF_ERROR(MakeRoom(info, purpose));
  if (folder_ != nullptr) {
    SCNPG_RETURN_IF_ERROR(AddFile(caller.user(), *dataset, purpose));
  } else {
    const absl::MutexLock lock(&mutex_);
    SCNPG_RETURN_IF_ERROR(Put(caller.user(), info, purpose));
    resident_.try_emplace(info.id(), std::make_shared<const StoredDataset>(StoredDataset{
                                         info, dataset->content, /*is_stored=*/true}));
  }
  Log(Level::kInfo, "dataset stored",
      {{"dataset", info.id()},
       UserField(caller.name()),
       {"name", info.name()},
       {"rows", info.row_count()},
       {"features", info.feature_count()}});
  return Get(caller, info.id());
}

int64_t DatasetStore::NewBytes(const v1::Dataset& info) {
  return absl::IsNotFound(Get(Caller::Unrestricted(), info.id()).status()) ? info.size_bytes() : 0;
}

absl::Status DatasetStore::Put(const User& user, const v1::Dataset& info, v1::Purpose purpose) {
  if (user.max_stored) SCNPG_RETURN_IF_ERROR(CheckStorageQuota(catalogue_, user, NewBytes(info)));
  SCNPG_RETURN_IF_ERROR(rows_.Put(info, purpose));
  NoteUpload(info.id(), purpose);
  return absl::OkStatus();
}

absl::Status DatasetStore::MakeRoomInQuota(const User& user, int64_t bytes) {
  const auto fits = [&] { return CheckStorageQuota(catalogue_, user, bytes); };
  // No eviction would help data that is too large by itself.
  return bytes > user.max_stored.value_or(bytes) ? fits()
                                                 : EvictUntil(fits, kShortGrace, user.name);
}

absl::Status DatasetStore::MakeRoom(const v1::Dataset& info, v1::Purpose purpose) {
  const auto fits = [&](int64_t DatasetRows::Totals::* stored, int64_t limit) -> absl::Status {
    SCNPG_ASSIGN_OR_RETURN(const DatasetRows::Totals totals, rows_.Sum());
    if (totals.*stored + info.size_bytes() <= limit) return absl::OkStatus();
    return Error(Reason::kServerFull,
                 "storing %s would pass this server's limit of %s for all datasets "
                 "(--max-stored); delete some",
                 info.name(), FormatBytes(limit));
  };
  if (purpose == v1::PURPOSE_JOB) {
    // This limit only says when to evict. One upload alone may be larger.
    const int64_t limit = folder_ != nullptr
                              ? limits_.stored_bytes / 2
                              : std::min(limits_.stored_bytes / 2, kMostResidentBytes);
    EvictUntil([&] { return fits(&DatasetRows::Totals::implicit_bytes, limit); }, kLongGrace)
        .IgnoreError();
  }
  SCNPG_RETURN_IF_ERROR(EvictUntil(
      [&] { return fits(&DatasetRows::Totals::bytes, limits_.stored_bytes); }, kShortGrace));
  return MakeRoomOnDisk(info.size_bytes());
}

absl::Status DatasetStore::MakeRoomOnDisk(int64_t bytes) {
  if (folder_ == nullptr) return absl::OkStatus();
  return EvictUntil([&] { return folder_->CheckRoom(bytes); }, kShortGrace);
}

absl::Status DatasetStore::EvictUntil(absl::FunctionRef<absl::Status()> check, absl::Duration grace,
                                      std::string_view scope) {
  absl::Status status = check();
  if (status.ok()) return status;
  const DatasetRows::Condition implicit = {.only_implicit = true};
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> ids, rows_.Removable(implicit, scope));
  for (const std::string& id : ids) {
    const absl::MutexLock lock(&mutex_);
    const auto awaiting = awaiting_job_.find(id);
    if (awaiting != awaiting_job_.end() && SteadyNow() - awaiting->second < grace) continue;
    // A caller may have deleted or used it meanwhile.
    if (Remove(id, implicit).ok()) status = check();
    if (status.ok()) break;
  }
  return status;
}

void DatasetStore::NoteUpload(const std::string& id, v1::Purpose purpose) {
  if (purpose == v1::PURPOSE_JOB) awaiting_job_[id] = SteadyNow();
}

void DatasetStore::NoteJobOn(const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  awaiting_job_.erase(id);
}

fs::path DatasetStore::NewDraft(const std::string& id) {
  return folder_->datasets() / DraftName(id, ++drafts_);
}

absl::Status DatasetStore::AddFile(const User& user, const StoredDataset& dataset,
                                   v1::Purpose purpose) {
  const std::string& id = dataset.info.id();
  const fs::path draft = NewDraft(id);
  absl::Cleanup discard = [&] { unlink(draft.c_str()); };
  SCNPG_ASSIGN_OR_RETURN(const OpenFile file, OpenFile::Open(draft, O_WRONLY | O_CREAT | O_TRUNC));
  SCNPG_RETURN_IF_ERROR(WriteDatasetFile(id, dataset.content, file));
  SCNPG_RETURN_IF_ERROR(file.Sync());
  SCNPG_RETURN_IF_ERROR(SyncFolder(folder_->datasets()));

  const absl::MutexLock lock(&mutex_);
  SCNPG_RETURN_IF_ERROR(Put(user, dataset.info, purpose));
  // From here on the row may outlast a crash, and the next start then needs the draft.
  std::move(discard).Cancel();
  SCNPG_RETURN_IF_ERROR(catalogue_.Sync());
  mapped_.erase(id);
  return PublishDraft(draft, id);
}

// The sync keeps a catalogue that is restored later from taking the file for a draft.
absl::Status DatasetStore::PublishDraft(const fs::path& draft, const std::string& id) const {
  if (std::rename(draft.c_str(), (folder_->datasets() / id).c_str()) != 0) {
    return StorageError("name a file", errno);
  }
  return SyncFolder(folder_->datasets());
}

absl::StatusOr<DatasetPtr> DatasetStore::Load(const Caller& caller, const std::string& id) {
  // Only an id from the catalogue ever becomes part of a path.
  SCNPG_ASSIGN_OR_RETURN(v1::Dataset info, Get(caller, id));
  {
    const absl::MutexLock lock(&mutex_);
    if (const auto found = resident_.find(id); found != resident_.end()) return found->second;
    if (const auto found = mapped_.find(id); found != mapped_.end()) {
      if (DatasetPtr shared = found->second.lock()) return shared;
    }
  }
  if (folder_ == nullptr) return NoSuchDataset(id);

  const fs::path file = folder_->datasets() / info.id();
  absl::StatusOr<Dataset> content = MapDatasetFile(id, file);
  const absl::MutexLock lock(&mutex_);
  if (!content.ok()) {
    // The file may have had a draft name for a moment, or have been deleted meanwhile.
    SCNPG_RETURN_IF_ERROR(Get(caller, id).status());
    content = MapDatasetFile(id, file);
  }
  if (!content.ok()) {
    Log(Level::kWarn, "dataset unreadable",
        {{"dataset", id}, {"error", ErrorText(content.status())}});
    if (!absl::IsDataLoss(content.status())) return At("dataset " + id, content.status());
    return Error(Reason::kDamaged, "dataset %s is damaged on the server, as %s; upload it again",
                 id, content.status().message());
  }
  auto dataset = std::make_shared<const StoredDataset>(
      StoredDataset{std::move(info), *std::move(content), /*is_stored=*/true});
  absl::erase_if(mapped_, [](const auto& entry) { return entry.second.expired(); });
  mapped_[id] = dataset;
  return dataset;
}

absl::StatusOr<DatasetPtr> DatasetStore::Open(const Caller& caller, const v1::DatasetRef& ref) {
  if (ref.has_id()) return Load(caller, ref.id());
  if (ref.kind_case() == v1::DatasetRef::KIND_NOT_SET) {
    return Error(Reason::kInvalidRequest, "one of id, inline_data and synthetic must be set");
  }
  const std::string id = DatasetId(caller.name(), ref);
  if (auto stored = Load(caller, id); !IsAbsentOrDamaged(stored.status())) return stored;

  Budget::Claim claim(memory_);
  Limits limits = limits_;
  limits.claim = &claim;
  if (ref.has_synthetic()) {
    SCNPG_ASSIGN_OR_RETURN(Dataset content, GenerateSynthetic(ref.synthetic(), limits));
    return MakeStoredDataset(id, SyntheticName(ref.synthetic()), std::move(content), caller.name());
  }
  SCNPG_ASSIGN_OR_RETURN(Dataset content, ReadInline(ref.inline_data(), limits));
  return MakeStoredDataset(id, "inline data", std::move(content), caller.name());
}

std::string DatasetStore::IdFor(const Caller& caller, const std::string& id,
                                const Dataset& content) {
  const absl::StatusOr<DatasetPtr> stored = Load(caller, id);
  const bool taken =
      stored.ok() && IsOutdated((*stored)->content) && !content.Repeats((*stored)->content);
  return taken ? IdOfNewReading(id) : id;
}

absl::StatusOr<v1::Dataset> DatasetStore::Reuse(const Caller& caller, const std::string& upload,
                                                v1::Purpose purpose) {
  std::string id = upload;
  absl::StatusOr<DatasetPtr> stored = Load(caller, id);
  if (stored.ok() && IsOutdated((*stored)->content))
    stored = Load(caller, id = IdOfNewReading(upload));
  if (!stored.ok()) return IsAbsentOrDamaged(stored.status()) ? NoSuchDataset(id) : stored.status();
  absl::ReleasableMutexLock lock(&mutex_);
  absl::Status touched = rows_.Touch(id, purpose);
  SCNPG_ASSIGN_OR_RETURN(v1::Dataset info, Get(caller, id));
  NoteUpload(id, purpose);
  lock.Release();
  // On a full disk the use cannot be recorded. The dataset can still be used, unless this upload
  // was meant to make an implicit one permanent.
  if (info.purpose() > purpose) return touched;
  SCNPG_RETURN_IF_ERROR(catalogue_.Sync());
  return info;
}

absl::StatusOr<v1::Dataset> DatasetStore::Find(const Caller& caller,
                                               const v1::FindDatasetRequest& request) {
  if (!v1::Purpose_IsValid(request.purpose())) return CheckUnderstood(request, "request");
  std::map<v1::Part, std::string> digests;
  for (const v1::FindDatasetRequest::Digest& digest : request.digests()) {
    if (digest.sha256().size() != kSha256Bytes) {
      return Error(Reason::kInvalidRequest, "digests.sha256 has %d bytes, but must have %d",
                   digest.sha256().size(), kSha256Bytes);
    }
    digests[digest.part()] = digest.sha256();
  }
  const std::string id = DatasetId(caller.name(), request.source(), digests);
  if (request.purpose() == v1::PURPOSE_PREDICTION) return NoSuchDataset(id);
  return Reuse(caller, id, request.purpose());
}

absl::Status DatasetStore::Delete(const Caller& caller, const std::string& id) {
  if (prediction_rows_.Take(caller, id) != nullptr) return absl::OkStatus();
  // A damaged dataset can be deleted too.
  if (const auto found = Get(caller, id).status(); !absl::IsDataLoss(found))
    SCNPG_RETURN_IF_ERROR(found);
  const absl::MutexLock lock(&mutex_);
  return Remove(id, {}, caller.name());
}

absl::Status DatasetStore::Remove(const std::string& id, const DatasetRows::Condition& condition,
                                  const std::string& user) {
  // Only an id from the catalogue ever becomes part of a path.
  SCNPG_RETURN_IF_ERROR(rows_.CheckRemovable(id, condition));
  if (folder_ == nullptr) {
    SCNPG_RETURN_IF_ERROR(rows_.Remove(id, condition));
  } else {
    const fs::path draft = NewDraft(id);
    if (std::rename((folder_->datasets() / id).c_str(), draft.c_str()) != 0 && errno != ENOENT) {
      return StorageError("rename a file", errno);
    }
    absl::Status status = SyncFolder(folder_->datasets());
    if (status.ok()) status = rows_.Remove(id, condition);
    if (!status.ok()) {
      PublishDraft(draft, id).IgnoreError();  // If this fails too, the next start does it.
      return status;
    }
    SCNPG_RETURN_IF_ERROR(catalogue_.Sync());
    unlink(draft.c_str());
  }
  resident_.erase(id);
  mapped_.erase(id);
  awaiting_job_.erase(id);
  Log(Level::kInfo, "dataset deleted", {{"dataset", id}, UserField(user)});
  return absl::OkStatus();
}

absl::Status DatasetStore::Expire(absl::Duration retention) {
  prediction_rows_.Expire();
  const DatasetRows::Condition old = {.unused_since = catalogue_.Now() - retention};
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> ids, rows_.Removable(old));
  for (const std::string& id : ids) {
    const absl::MutexLock lock(&mutex_);
    absl::Status status = Remove(id, old);
    // A caller may have deleted or used it meanwhile.
    if (!status.ok() && !absl::IsNotFound(status) && !absl::IsFailedPrecondition(status)) {
      return status;
    }
  }
  return absl::OkStatus();
}

}  // namespace scnpg::server
