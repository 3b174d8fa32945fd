#ifndef SCNPG_SERVER_TASK_FEATURE_NAMES_H_
#define SCNPG_SERVER_TASK_FEATURE_NAMES_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "scnpg/v1/result.pb.h"

namespace scnpg::server {

// The names of a result's features.
//
// Inside the server, a solution lists only the names of those features that no earlier solution
// has, since repeating them would take longer than the solve. Results of catalogue version 1 list
// all. This class reads both forms, and completes what is sent to a client.
class FeatureNames {
 public:
  // The result must outlive it, and keep its names.
  explicit FeatureNames(const v1::Result& result);

  // Those that any solution has, in the order in which they first appear.
  const std::vector<int64_t>& features() const { return features_; }
  bool contains(int64_t feature) const { return names_.contains(feature); }
  const std::string& operator[](int64_t feature) const { return *names_.at(feature); }

  // Gives a name to each coefficient of a copy, whole or in part, of one of the result's solutions.
  void Complete(v1::Coefficients& coefficients) const;

 private:
  std::vector<int64_t> features_;
  absl::flat_hash_map<int64_t, const std::string*> names_;
};

// The result with all names in every solution.
v1::Result WithAllNames(const v1::Result& result);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_FEATURE_NAMES_H_
