#include "solver/synthetic/synthetic.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "solver/algebra/spectrum.h"
#include "solver/base/random.h"
#include "solver/base/require.h"
#include "solver/base/types.h"

namespace scnpg {
namespace {

class NormalMatrix final : public SymmetricOperator {
 public:
  explicit NormalMatrix(const DenseMatrix& a) : a_(&a) {}
  Vector Apply(const Vector& v) const override { return *a_ * (a_->transpose() * v); }

 private:
  const DenseMatrix* a_;
};

absl::Status CheckSize(int64_t rows, int64_t features) {
  constexpr int64_t kLargest = 1'000'000'000;
  for (const auto& [name, value] : {std::pair("rows", rows), std::pair("features", features)}) {
    if (value < 1 || value > kLargest) {
      return Violation(name, static_cast<double>(value), absl::StrCat("from 1 to ", kLargest));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckShape(const RecoveryShape& shape) {
  absl::Status status = CheckSize(shape.rows, shape.features);
  if (shape.nonzeros < 1 || shape.nonzeros > shape.features) {
    status.Update(
        Violation("nonzeros", static_cast<double>(shape.nonzeros),
                  absl::StrCat("from 1 to ", shape.features, ", the number of features")));
  }
  return status;
}

absl::StatusOr<SyntheticData> Package(const DenseMatrix& a, const Vector& response,
                                      const Vector& signal) {
  absl::StatusOr<Matrix> features = Matrix::FromDense(a.rows(), a.cols(), Order::kByColumns,
                                                      std::span<const double>(a.data(), a.size()));
  if (!features.ok()) return features.status();
  return SyntheticData{
      *std::move(features), {response.begin(), response.end()}, {signal.begin(), signal.end()}};
}

absl::StatusOr<SyntheticData> Observe(DenseMatrix a, const RecoveryShape& shape, Random& random) {
  if (shape.normalize) a /= std::sqrt(EstimateHighest(NormalMatrix(a), a.rows(), 64));
  Subspace places(shape.features);
  std::iota(places.begin(), places.end(), 0);
  random.Shuffle(places);
  Vector signal = Vector::Zero(shape.features);
  for (Index k = 0; k < shape.nonzeros; ++k) signal[places[k]] = 100 * random.Normal();
  return Package(a, a * signal, signal);
}

}  // namespace

absl::StatusOr<SyntheticData> Generate(const GaussSpec& spec, uint64_t seed) {
  absl::Status status = CheckShape(spec.shape);
  if (!(spec.correlation >= 0 && spec.correlation < 1)) {
    status.Update(Violation("correlation", spec.correlation, "at least 0 and below 1"));
  }
  if (!status.ok()) return status;
  Random random(seed, Random::Use::kData);
  Vector shared(spec.shape.rows);
  for (double& entry : shared) entry = std::sqrt(spec.correlation) * random.Normal();
  DenseMatrix a(spec.shape.rows, spec.shape.features);
  for (double& entry : a.reshaped()) entry = std::sqrt(1 - spec.correlation) * random.Normal();
  a.colwise() += shared;
  return Observe(std::move(a), spec.shape, random);
}

absl::StatusOr<SyntheticData> Generate(const OdctSpec& spec, uint64_t seed) {
  absl::Status status = CheckShape(spec.shape);
  if (!(spec.oversampling >= 1e-6 && spec.oversampling <= 1e6)) {
    status.Update(Violation("oversampling", spec.oversampling, "from 1e-6 to 1e6"));
  }
  if (!status.ok()) return status;
  Random random(seed, Random::Use::kData);
  Eigen::ArrayXd frequencies(spec.shape.rows);
  for (double& entry : frequencies)
    entry = 2 * std::numbers::pi * random.Uniform() / spec.oversampling;
  DenseMatrix a(spec.shape.rows, spec.shape.features);
  for (Index j = 0; j < a.cols(); ++j) a.col(j) = (frequencies * static_cast<double>(j + 1)).cos();
  a /= std::sqrt(static_cast<double>(a.rows()));
  return Observe(std::move(a), spec.shape, random);
}

absl::StatusOr<SyntheticData> Generate(const LogisticSpec& spec, uint64_t seed) {
  if (absl::Status status = CheckSize(spec.rows, spec.features); !status.ok()) return status;
  Random random(seed, Random::Use::kData);
  Vector labels(spec.rows);
  Vector centres(spec.rows);
  for (Index i = 0; i < spec.rows; ++i) {
    labels[i] = 2 * i < spec.rows ? 1 : -1;
    centres[i] = labels[i] * random.Uniform();
  }
  DenseMatrix a(spec.rows, spec.features);
  for (double& entry : a.reshaped()) entry = random.Normal();
  a.colwise() += centres;
  return Package(a, labels, {});
}

}  // namespace scnpg
