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

// Reads and writes the catalogue's table of datasets. It knows nothing of their files, and syncs no
// change. Thread-safe.
class DatasetRows {
 public:
  struct Totals {
    int64_t bytes = 0;
    // The size of the implicit uploads, which are the datasets that were uploaded only for a job.
    int64_t implicit_bytes = 0;
  };
  // Says which datasets a removal must spare: those used since `unused_since`, and with
  // `only_implicit` those that a user uploaded on purpose. Either setting also spares the datasets
  // of pinned jobs. The default is for a user's own deletion, and spares none.
  struct Condition {
    bool spares_pinned() const { return only_implicit || unused_since != absl::InfiniteFuture(); }

    absl::Time unused_since = absl::InfiniteFuture();
    bool only_implicit = false;
  };

  // `catalogue` must outlive this.
  explicit DatasetRows(Catalogue& catalogue) : catalogue_(catalogue) {}

  // Adds a row. If the row exists, this counts as a use and mends a damaged description.
  absl::Status Put(const v1::Dataset& info, v1::Purpose purpose);
  // Records a use of the dataset. A use without a purpose means that the dataset is no longer an
  // implicit upload.
  absl::Status Touch(const std::string& id, v1::Purpose purpose);
  // Returns DATASET_IN_USE if a job needs the dataset or the condition spares it.
  absl::Status CheckRemovable(const std::string& id, const Condition& condition);
  absl::Status Remove(const std::string& id, const Condition& condition);

  absl::StatusOr<v1::Dataset> Get(const Caller& caller, const std::string& id);
  // A dataset whose description is damaged is listed under the name "(damaged)".
  absl::StatusOr<v1::ListDatasetsResponse> List(const Caller& caller,
                                                const v1::ListDatasetsRequest& request);
  absl::StatusOr<Totals> Sum();
  // Returns a batch of the datasets that no job needs and that the condition does not spare, the
  // longest unused first. `scope` is as in Caller::scope.
  absl::StatusOr<std::vector<std::string>> Removable(const Condition& condition,
                                                     std::string_view scope = "");

 private:
  Catalogue& catalogue_;
};

absl::Status NoSuchDataset(const std::string& id);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_ROWS_H_
