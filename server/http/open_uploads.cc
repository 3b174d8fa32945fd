#include "server/http/open_uploads.h"

#include <utility>

#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/random_text.h"
#include "server/base/text.h"
#include "server/store/upload.h"

namespace scnpg::server {

struct OpenUploads::Entry {
  Entry(const Caller& caller, Budget::Claim stream, Service& service)
      : place(std::move(stream)), upload(service.BeginUpload(caller)) {}

  Budget::Claim place;
  Upload upload;
  absl::Time last_used;
};

absl::StatusOr<std::string> OpenUploads::Begin(const Caller& caller,
                                               const v1::UploadDatasetRequest& header) {
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim place, service_.OpenStream());
  std::string id = "upload-" + RandomHex(16);
  SCNPG_RETURN_IF_ERROR(
      Feed(id, std::make_shared<Entry>(caller, std::move(place), service_), header));
  return id;
}

absl::Status OpenUploads::Add(const Caller& caller, const std::string& id,
                              const v1::UploadDatasetRequest& chunk) {
  SCNPG_ASSIGN_OR_RETURN(EntryPtr entry, Take(caller, id));
  return Feed(id, std::move(entry), chunk);
}

absl::StatusOr<v1::Dataset> OpenUploads::Finish(const Caller& caller, const std::string& id,
                                                const std::stop_token& stop) {
  SCNPG_ASSIGN_OR_RETURN(const EntryPtr entry, Take(caller, id));
  return entry->upload.Finish(stop);
}

absl::StatusOr<OpenUploads::EntryPtr> OpenUploads::Take(const Caller& caller,
                                                        const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  const auto found = entries_.find(id);
  if (found != entries_.end() && caller.MaySee(found->second->upload.caller().name())) {
    return std::move(entries_.extract(found).mapped());
  }
  return Error(Reason::kUploadNotFound,
               "no upload %s is waiting for a request: it has ended, failed or timed out "
               "(--upload-timeout), or is busy with another",
               Quoted(id));
}

absl::Status OpenUploads::Feed(const std::string& id, EntryPtr entry,
                               const v1::UploadDatasetRequest& request) {
  SCNPG_RETURN_IF_ERROR(entry->upload.Accept(request));
  entry->last_used = SteadyNow();
  const absl::MutexLock lock(&mutex_);
  entries_[id] = std::move(entry);
  return absl::OkStatus();
}

void OpenUploads::ForgetIdle() {
  const absl::Time cutoff = SteadyNow() - service_.limits().upload_idle_time;
  const absl::MutexLock lock(&mutex_);
  absl::erase_if(entries_, [&](const auto& entry) {
    return entry.second->last_used < cutoff || !entry.second->upload.caller().CheckToken().ok();
  });
}

}  // namespace scnpg::server
