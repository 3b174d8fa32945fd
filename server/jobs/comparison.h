#ifndef SCNPG_SERVER_JOBS_COMPARISON_H_
#define SCNPG_SERVER_JOBS_COMPARISON_H_

#include <cstddef>
#include <set>
#include <string>
#include <vector>

#include "scnpg/v1/service.pb.h"

namespace scnpg::server {

// Ranks jobs and says whether they can be compared, as `CompareJobsResponse` describes. It keeps
// only hashes of their lists of numbers, which may be long.
class Comparison {
 public:
  // The job must have its whole spec. One that was added before is ignored.
  void Add(const v1::Job& job);

  v1::CompareJobsResponse Verdict() const;

 private:
  // A cross-validation that can be ranked, with a hash of each thing that its score depends on.
  struct Scored {
    std::string id;
    v1::HeldOutScore score;
    // The measure that the job asked for. `score` may name an equivalent one instead.
    v1::Measure measure;
    size_t dataset;
    size_t response;
    size_t loss;
    size_t folds;
  };

  // The end of the sentence "the scores cannot be compared, since", or "".
  std::string Obstacle() const;
  template <typename Trait>
  bool Differ(Trait trait) const;

  std::set<std::string> ids_;
  std::vector<Scored> scored_;
  // The jobs that have ended without a score to rank.
  int unranked_ = 0;
  bool all_are_solves_ = true;
  std::set<size_t> objectives_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_COMPARISON_H_
