#ifndef SCNPG_SERVER_STORE_CATALOGUE_H_
#define SCNPG_SERVER_STORE_CATALOGUE_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "absl/base/thread_annotations.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/store/data_folder.h"
#include "server/store/database.h"

namespace scnpg::server {

// The database of datasets and jobs, whose tables are in catalogue.cc. Thread-safe.
//
// Committing and syncing are apart. A commit is quick and outlasts the process. Whoever then has
// something to acknowledge calls Sync with no lock held, so that nobody else waits for the disk.
class Catalogue {
 public:
  // Creates or upgrades the tables, and refuses a catalogue from a later release. Without a
  // folder it is held in memory.
  static absl::StatusOr<std::unique_ptr<Catalogue>> Open(const DataFolder* folder);

  // Returns what `query` does, which has the database to itself.
  template <typename Query>
  auto Read(const Query& query) {
    const std::scoped_lock lock(mutex_);
    return query(database_);
  }

  // Commits all that `change` does or, if it or the commit fails, nothing.
  absl::Status Write(absl::FunctionRef<absl::Status(Database&)> change);

  // Returns once every earlier commit would outlast a power cut.
  absl::Status Sync() const;

 private:
  explicit Catalogue(Database database) : database_(std::move(database)) {}

  std::mutex mutex_;
  Database database_ ABSL_GUARDED_BY(mutex_);
  std::optional<OpenFile> write_ahead_log_;
};

// One page of a list that runs from the newest row down. Its token is a row's sequence number, so
// adding and deleting between pages neither repeats nor skips a row.
class Page {
 public:
  static absl::StatusOr<Page> Parse(int page_size, const std::string& page_token);

  // For `WHERE sequence <= ? ORDER BY sequence DESC LIMIT ?`.
  int64_t first() const { return first_; }
  int64_t limit() const { return size_ + 1; }

  // Takes each row's number in turn, and says whether the row belongs to this page.
  bool Admit(int64_t sequence);
  // Empty for the last page.
  const std::string& next_token() const { return next_token_; }

 private:
  Page(int64_t first, int size) : first_(first), size_(size) {}

  int64_t first_;
  int size_;
  int seen_ = 0;
  std::string next_token_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_CATALOGUE_H_
