#include "server/task/feature_names.h"

namespace scnpg::server {

FeatureNames::FeatureNames(const v1::Result& result) {
  for (const v1::Solution& solution : result.solutions()) {
    const v1::Coefficients& listed = solution.coefficients();
    const bool complete = listed.names_size() == listed.indices_size();
    for (int k = 0, name = 0; k < listed.indices_size() && name < listed.names_size(); ++k) {
      const bool first = names_.try_emplace(listed.indices(k), &listed.names(name)).second;
      if (first) features_.push_back(listed.indices(k));
      if (first || complete) ++name;
    }
  }
}

void FeatureNames::Complete(v1::Coefficients& coefficients) const {
  coefficients.clear_names();
  for (const int64_t feature : coefficients.indices()) coefficients.add_names((*this)[feature]);
}

v1::Result WithAllNames(const v1::Result& result) {
  const FeatureNames names(result);
  v1::Result named = result;
  for (v1::Solution& solution : *named.mutable_solutions()) {
    names.Complete(*solution.mutable_coefficients());
  }
  return named;
}

}  // namespace scnpg::server
