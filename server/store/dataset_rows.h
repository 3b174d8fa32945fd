#ifndef SCNPG_SERVER_STORE_DATASET_ROWS_H_
#define SCNPG_SERVER_STORE_DATASET_ROWS_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "scnpg/v1/service.pb.h"
#include "server/access/caller.h"
#include "server/store/catalogue.h"

namespace scnpg::server {

// The datasets in the catalogue. It knows nothing of their files. Thread-safe. No change is synced.
class DatasetRows {
 public:
  struct Totals {
    int64_t bytes = 0;
    // Of those that were uploaded only for jobs.
    int64_t implicit_bytes = 0;
  };
  // Spares a dataset that has been used since, or that a user has since uploaded on purpose. Any
  // but the default, which is a user's own deletion, also spares the datasets of pinned jobs.
  struct Condition {
    bool spares_pinned() const { return only_implicit || unused_since != absl::InfiniteFuture(); }

    absl::Time unused_since = absl::InfiniteFuture();
    bool only_implicit = false;
  };

  // `catalogue` must outlive this.
  explicit DatasetRows(Catalogue& catalogue) : catalogue_(catalogue) {}

  // Adds a row, or else counts as a use and mends a damaged description.
  absl::Status Put(const v1::Dataset& info, v1::Purpose purpose);
  // Counts as a use. One without a purpose takes away the dataset's.
  absl::Status Touch(const std::string& id, v1::Purpose purpose);
  // DATASET_IN_USE if a job needs the dataset or the condition spares it.
  absl::Status CheckRemovable(const std::string& id, const Condition& condition);
  absl::Status Remove(const std::string& id, const Condition& condition);

  absl::StatusOr<v1::Dataset> Get(const Caller& caller, const std::string& id);
  // One whose description is damaged is listed under the name "(damaged)".
  absl::StatusOr<v1::ListDatasetsResponse> List(const Caller& caller,
                                                const v1::ListDatasetsRequest& request);
  absl::StatusOr<Totals> Sum();
  // Some that no job needs and that the condition does not spare, the longest unused first.
  // `scope` is as a Caller's.
  absl::StatusOr<std::vector<std::string>> Removable(const Condition& condition,
                                                     std::string_view scope = "");

 private:
  Catalogue& catalogue_;
};

absl::Status NoSuchDataset(const std::string& id);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_ROWS_H_
