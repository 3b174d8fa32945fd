// A result in the form in which it is stored: a head, which has each feature's name once, and
// pieces of consecutive solutions. This lets a large result be written and read without all of it
// being in memory.

#ifndef SCNPG_SERVER_STORE_JOB_RESULT_H_
#define SCNPG_SERVER_STORE_JOB_RESULT_H_

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "scnpg/storage/v1/storage.pb.h"
#include "server/base/limits.h"

namespace scnpg::server {

// A piece ends once it has this size. It is what a reader holds at a time, and large enough that a
// row in the catalogue costs little beside its bytes.
inline constexpr int64_t kPieceBytes = kMiB / 4;

// The memory that a solution's messages take, and the memory for one index with its value.
inline constexpr int64_t kBytesPerSolution = 512;
inline constexpr int64_t kBytesPerCoefficient = 16;

// Gathers a result's solutions into pieces.
class Pieces {
 public:
  // `first` is the index of the first solution that will be added.
  explicit Pieces(int first = 0) : next_(first) {}

  // Adds a solution, whose coefficients must have no names.
  void Add(v1::Solution solution);
  // Returns the solution with that index, or null if it is not in these pieces.
  const v1::Solution* Find(int place) const;
  // Discards the pieces so far, so that the next solution begins a new one.
  void Clear() { *this = Pieces(next_); }

  const std::vector<storage::v1::Solutions>& list() const { return list_; }
  // The index of the first solution in the pieces, and the index after the last.
  int begin() const { return list_.empty() ? next_ : list_.front().first(); }
  int end() const { return next_; }
  // An estimate of the memory that the pieces take.
  int64_t bytes() const { return bytes_; }

 private:
  std::vector<storage::v1::Solutions> list_;
  int next_;
  int64_t bytes_ = 0;
  int64_t bytes_of_last_ = 0;
};

// The result that a job hands over when it ends.
struct JobResult {
  storage::v1::ResultHead head;
  // The selected solution, as the job's record shows it.
  v1::Solution answer{};
  // The last solutions. The catalogue has those before them already.
  Pieces unsaved{};
};

v1::Solution AnswerOf(const v1::Solution& selected, const v1::Result& result);
// Whether the result has no model to predict with, as `Job.no_model` reports.
bool LacksModel(const v1::Result& result);

// Features must be added in ascending order.
void AddName(int64_t feature, std::string_view name, storage::v1::Names& names);
// Returns the index of a feature among those that have names.
std::optional<int> PlaceOfName(const storage::v1::Names& names, int64_t feature);
std::string_view NameAt(const storage::v1::Names& names, int place);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_JOB_RESULT_H_
