#include "server/ingest/synthetic.h"

#include <cstdint>
#include <utility>

#include "server/base/errors.h"
#include "solver/synthetic/synthetic.h"

namespace scnpg::server {
namespace {

constexpr double kBytesPerEntry = 16;

// Replaces the paper's sizes in `shape` by those that were asked for.
template <typename Shape>
absl::Status SetSize(const v1::SyntheticDataset& request, const Limits& limits, Shape& shape) {
  if (request.has_row_count()) shape.rows = request.row_count();
  if (request.has_feature_count()) shape.features = request.feature_count();
  if (shape.rows < 1 || shape.features < 1) {
    return Error(Reason::kInvalidRequest,
                 "synthetic data needs at least 1 row and 1 feature, but is to have %d and %d",
                 shape.rows, shape.features);
  }
  return CheckMatrixSize(
      limits, shape.rows, shape.features,
      kBytesPerEntry * static_cast<double>(shape.rows) * static_cast<double>(shape.features));
}

template <typename Kind, typename Spec>
absl::StatusOr<SyntheticData> DrawRecovery(const v1::SyntheticDataset& request, const Kind& kind,
                                           const Limits& limits, Spec spec) {
  SCNPG_RETURN_IF_ERROR(SetSize(request, limits, spec.shape));
  if (kind.has_nonzeros()) spec.shape.nonzeros = kind.nonzeros();
  spec.shape.normalize = !kind.unnormalized();
  return Generate(spec, request.seed());
}

absl::StatusOr<SyntheticData> Draw(const v1::SyntheticDataset& request, const Limits& limits) {
  switch (request.kind_case()) {
    case v1::SyntheticDataset::kGauss: {
      GaussSpec spec;
      if (request.gauss().has_correlation()) spec.correlation = request.gauss().correlation();
      return DrawRecovery(request, request.gauss(), limits, spec);
    }
    case v1::SyntheticDataset::kOdct: {
      OdctSpec spec;
      if (request.odct().has_oversampling()) spec.oversampling = request.odct().oversampling();
      return DrawRecovery(request, request.odct(), limits, spec);
    }
    case v1::SyntheticDataset::kLogistic: {
      LogisticSpec spec;
      SCNPG_RETURN_IF_ERROR(SetSize(request, limits, spec));
      return Generate(spec, request.seed());
    }
    case v1::SyntheticDataset::KIND_NOT_SET:
      break;
  }
  return Error(Reason::kInvalidRequest, "one of gauss, odct and logistic must be set");
}

}  // namespace

absl::StatusOr<Dataset> GenerateSynthetic(const v1::SyntheticDataset& request,
                                          const Limits& limits) {
  SCNPG_ASSIGN_OR_RETURN(SyntheticData data, Draw(request, limits));
  Dataset dataset;
  dataset.format = "synthetic";
  dataset.features = std::move(data.features);
  dataset.response = std::move(data.response);
  dataset.response_name = "y";
  dataset.signal = std::move(data.signal);
  return dataset;
}

std::string SyntheticName(const v1::SyntheticDataset& request) {
  const auto* kind = v1::SyntheticDataset::descriptor()->FindFieldByNumber(request.kind_case());
  return absl::StrFormat("synthetic:%s,seed=%d", kind == nullptr ? "" : kind->name(),
                         request.seed());
}

}  // namespace scnpg::server
