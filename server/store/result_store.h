#ifndef SCNPG_SERVER_STORE_RESULT_STORE_H_
#define SCNPG_SERVER_STORE_RESULT_STORE_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/catalogue.h"
#include "server/store/job_result.h"

namespace scnpg::server {

// Reads the results of jobs, whether complete or partial. It locks the catalogue only while it
// copies one record, so a download delays nobody. Thread-safe.
class ResultStore {
 public:
  // The sizes of a result's records as they are stored, in bytes.
  struct Sizes {
    int64_t head = 0;
    int64_t largest_piece = 0;
  };

  // `catalogue` must outlive the store.
  explicit ResultStore(Catalogue& catalogue) : catalogue_(catalogue) {}

  absl::StatusOr<Sizes> SizesOf(int64_t job);
  absl::StatusOr<storage::v1::ResultHead> HeadOf(int64_t job);
  // Returns the piece that has the solution with that index, which must exist.
  absl::StatusOr<storage::v1::Solutions> PieceOf(int64_t job, int solution);
  absl::StatusOr<std::vector<storage::v1::Bookmark>> BookmarksOf(int64_t job);

 private:
  absl::Status Missing(int64_t job);

  Catalogue& catalogue_;
};

// The functions below must be called within a transaction.

// Replaces all of the job's solutions from the first of `pieces` on.
absl::Status WritePieces(Database& database, int64_t job, const Pieces& pieces);
absl::Status WriteResult(Database& database, int64_t job, const JobResult& result);
// Notes the size of all rows of a job that has ended.
absl::Status CountBytes(Database& database, int64_t job);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_RESULT_STORE_H_
