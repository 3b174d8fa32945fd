// Converts the API's messages to the solver's types. Enum values must have passed CheckUnderstood;
// the solver itself checks the numbers.

#ifndef SCNPG_SERVER_TASK_FROM_PROTO_H_
#define SCNPG_SERVER_TASK_FROM_PROTO_H_

#include <optional>

#include "absl/status/statusor.h"
#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "scnpg/v1/job.pb.h"

namespace scnpg::server {

absl::StatusOr<LossPtr> FromProto(const v1::Loss& loss);
absl::StatusOr<PenaltyPtr> FromProto(const v1::Penalty& penalty);
LambdaGrid FromProto(const v1::LambdaGrid& grid);
Termination FromProto(v1::Termination termination);
Measure FromProto(v1::Measure measure);
std::optional<Criterion> FromProto(v1::Criterion criterion);
StabilityOptions FromProto(const v1::StabilityTask& task);

Coefficients FromProto(const v1::Coefficients& nonzeros, double intercept,
                       const google::protobuf::RepeatedField<double>& intercepts);
// Returns the coefficients of a solution, a model or a checkpoint.
template <typename Point>
Coefficients CoefficientsOf(const Point& point) {
  return FromProto(point.coefficients(), point.intercept(), point.intercepts());
}

// These leave out what comes from a dataset or a job: the data, every `Values`, and a start at a
// given point.
absl::StatusOr<Problem> FromProto(const v1::Problem& problem);
Options FromProto(const v1::SolverOptions& options);
// This also leaves out the measure and the candidates, which tuning.h decides.
CrossValidationOptions FromProto(const v1::CrossValidationTask& task);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_FROM_PROTO_H_
