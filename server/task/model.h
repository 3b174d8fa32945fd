// Builds and checks fitted models, and matches their features to the columns of other data.

#ifndef SCNPG_SERVER_TASK_MODEL_H_
#define SCNPG_SERVER_TASK_MODEL_H_

#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/result.h"
#include "scnpg/v1/result.pb.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

// The columns of `coding` that have a feature which is `used`. Of a category with very many levels,
// only those in use are listed.
v1::Coding UsedCoding(const v1::Coding& coding, const std::vector<bool>& used);

// The model of one of a result's solutions.
v1::Model ModelOf(const v1::Result& result, v1::Solution solution);

// Checks a model that a client has sent.
absl::Status CheckModel(const v1::Model& model);

// The model's coefficients, indexed by the columns of `data`. Features are matched by name where
// both sides have names, by the written index for LIBSVM files, and otherwise by position;
// docs/data.md has the rules in full. A feature that a LIBSVM file never mentions, or a level that
// a table never has, is zero there, so its coefficient is left out.
absl::StatusOr<Coefficients> CoefficientsFor(const v1::Model& model, const Dataset& data);

// Succeeds if CoefficientsFor will, for every model that is fitted to `training`.
absl::Status CheckFeaturesMatch(const Dataset& training, const Dataset& data);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_MODEL_H_
