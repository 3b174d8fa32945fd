#include "solver/matrix/lookalikes.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "solver/base/random.h"
#include "solver/matrix/column_kernels.h"

// Highway compiles this file once for each instruction set, most of which count bits at once.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/matrix/lookalikes.cc"
#include <hwy/foreach_target.h>  // NOLINT(misc-header-include-cycle)
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace scnpg::HWY_NAMESPACE {
namespace {

// Adds the columns whose signature, or its opposite, differs from `own` in at most `most` of
// `bits`.
void FindNear(const std::vector<Lookalikes::Signature>& signatures, Lookalikes::Signature own,
              int bits, int most, std::vector<std::pair<int, int64_t>>& near) {
  for (size_t j = 0; j < signatures.size(); ++j) {
    const auto differing = static_cast<int>(hwy::PopCount(signatures[j][0] ^ own[0]) +
                                            hwy::PopCount(signatures[j][1] ^ own[1]));
    const int distance = std::min(differing, bits - differing);
    if (distance <= most) near.emplace_back(distance, j);
  }
}

}  // namespace
}  // namespace scnpg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg {
namespace {

HWY_EXPORT(FindNear);

constexpr int64_t kBits = 128;
// This many evenly spread stretches of rows estimate a correlation as well as all rows would.
constexpr int64_t kMostFolds = 4;
// The angle of a correlation of 0.65, over pi. Of unrelated columns, one in a million comes so
// near.
constexpr double kMostDiffering = 0.275;
constexpr size_t kMostMatches = 4;

template <typename Values>
Lookalikes::Signature SignatureOf(Values values, int64_t rows, const std::vector<double>& signs) {
  const int64_t length = std::min(rows, kBits);
  const int64_t folds = std::min(rows / length, kMostFolds);
  const int64_t stride = rows / folds;
  double mean = 0;
  for (int64_t fold = 0; fold < folds; ++fold) {
#pragma omp simd reduction(+ : mean)
    for (int64_t i = 0; i < length; ++i) mean += values[fold * stride + i];
  }
  mean /= static_cast<double>(folds * length);
  std::array<double, kBits> sums{};
  for (int64_t fold = 0; fold < folds; ++fold) {
#pragma omp simd
    for (int64_t i = 0; i < length; ++i) {
      sums[i] += signs[fold * kBits + i] * (values[fold * stride + i] - mean);
    }
  }
  Lookalikes::Signature signature{};
  for (size_t half = 0; half < signature.size(); ++half) {
    uint64_t word = 0;
    for (size_t i = 0; i < 64; ++i)
      word = 2 * word + static_cast<uint64_t>(sums[64 * half + i] > 0);
    signature[half] = word;
  }
  return signature;
}

}  // namespace

void Lookalikes::ComputeSignatures() const {
  Random random(0, Random::Use::kProbe);
  std::vector<double> signs(kMostFolds * kBits);
  for (double& sign : signs) sign = random.Uniform() < 0.5 ? -1 : 1;
  signatures_.resize(matrix_->columns());
  for (int64_t j = 0; j < matrix_->columns(); ++j) {
    signatures_[j] = kernels::VisitValues(matrix_->column(j), [&](auto values) {
      return SignatureOf(values, matrix_->rows(), signs);
    });
  }
}

std::vector<Lookalikes::Match> Lookalikes::Of(int64_t column) const {
  if (!matrix_->arrays().column_starts.empty()) return {};
  std::call_once(computed_, [this] { ComputeSignatures(); });
  const auto bits = static_cast<int>(std::min(matrix_->rows(), kBits));
  std::vector<std::pair<int, int64_t>> near;
  HWY_DYNAMIC_DISPATCH(FindNear)
  (signatures_, signatures_[column], bits, static_cast<int>(kMostDiffering * bits), near);
  std::erase_if(near, [&](const auto& other) { return other.second == column; });
  const size_t count = std::min(near.size(), kMostMatches);
  std::ranges::partial_sort(near, near.begin() + static_cast<int64_t>(count));
  std::vector<Match> matches;
  matches.reserve(count);
  for (size_t k = 0; k < count; ++k) {
    matches.push_back({near[k].second, std::cos(std::numbers::pi * (near[k].first + 0.5) / bits)});
  }
  return matches;
}

}  // namespace scnpg
#endif  // HWY_ONCE
