#ifndef SCNPG_SERVER_STORE_CATALOGUE_H_
#define SCNPG_SERVER_STORE_CATALOGUE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/store/data_folder.h"
#include "server/store/database.h"
#include "server/store/open_file.h"
#include "server/store/seal.h"

namespace scnpg::server {

// The database of datasets and jobs, whose tables are in schema.cc. Thread-safe.
//
// Committing and syncing are separate steps. A commit is quick, and survives a crash of the
// process. A caller that must also survive a power cut then calls Sync with no lock held, so that
// nobody else waits for the disk.
class Catalogue {
 public:
  using Change = absl::FunctionRef<absl::Status(Database&)>;

  // Opens the catalogue and creates or upgrades its tables, unless AdmitCatalogue refuses. `folder`
  // must outlive the catalogue.
  static absl::StatusOr<std::unique_ptr<Catalogue>> Open(const DataFolder& folder);
  static absl::StatusOr<std::unique_ptr<Catalogue>> OpenInMemory(int64_t most_bytes);

  // Calls `query` with exclusive use of the database, and returns its result.
  template <typename Query>
  auto Read(const Query& query) {
    const absl::MutexLock lock(&mutex_);
    return query(database_);
  }
  // Reads the one record that `sql` selects into `message`, and returns whether there was one. The
  // record is checked and parsed with no lock held.
  absl::StatusOr<bool> Fetch(const char* sql, Database::Arguments arguments, int64_t key,
                             google::protobuf::MessageLite& message);
  // Like Fetch, but returns all records that `sql` selects. Its one argument is the job's number.
  template <typename Message>
  absl::StatusOr<std::vector<Message>> FetchAll(const char* sql, int64_t job) {
    SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> rows,
                           Read([&](Database& database) { return database.Strings(sql, {job}); }));
    std::vector<Message> messages;
    for (const std::string& row : rows) {
      SCNPG_RETURN_IF_ERROR(Unseal(row, job, messages.emplace_back()));
    }
    return messages;
  }

  // Commits all that `change` does or, if it or the commit fails, nothing.
  absl::Status Write(Change change);
  // Like Write, for a change that deletes. It works on a full disk too, and gives the space back.
  absl::Status Erase(Change change);

  // Returns once every earlier commit would outlast a power cut.
  absl::Status Sync();

  // Restores the disk reserve to its full size. Call it now and then, once the server has started.
  void RefillReserve();

  // The clock for the times in the catalogue's rows, by which jobs and datasets expire.
  absl::Time Now() { return clock_.Now(); }

 private:
  static absl::StatusOr<std::unique_ptr<Catalogue>> Create(Database database,
                                                           const DataFolder* folder);
  Catalogue(Database database, const DataFolder* folder, absl::Time latest)
      : folder_(folder), clock_(latest), database_(std::move(database)) {}

  absl::Status Shrink();
  absl::Status EraseFromReserve(Change change);

  const DataFolder* const folder_;
  ForwardClock clock_;
  absl::Mutex mutex_;
  Database database_ ABSL_GUARDED_BY(mutex_);
  std::optional<OpenFile> log_;
  // Held during a sync, since the kernel reports a failure to only one caller.
  absl::Mutex sync_mutex_ ABSL_ACQUIRED_BEFORE(mutex_);
  bool log_in_doubt_ ABSL_GUARDED_BY(sync_mutex_) = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_CATALOGUE_H_
