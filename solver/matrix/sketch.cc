#include "solver/matrix/sketch.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/matrix/sketch.cc"
#include <hwy/foreach_target.h>  // NOLINT(misc-header-include-cycle)
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace scnpg::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// The compiler vectorizes both loops for the instruction set.
template <typename T>
void RoundValues(const T* values, int64_t size, uint8_t* bytes, Sketch::Rounding* rounding) {
  T least = values[0];
  T greatest = values[0];
#pragma omp simd reduction(min : least) reduction(max : greatest)
  for (int64_t i = 0; i < size; ++i) {
    least = values[i] < least ? values[i] : least;
    greatest = values[i] > greatest ? values[i] : greatest;
  }
  const double offset = least;
  const double step = std::max((greatest - offset) / 255, 1e-300);
  const double inverse = 1 / step;
  double squares = 0;
#pragma omp simd reduction(+ : squares)
  for (int64_t i = 0; i < size; ++i) {
    const double level = (values[i] - offset) * inverse;
    const auto nearest = static_cast<int32_t>(level + 0.5);  // NOLINT(bugprone-incorrect-roundings)
    bytes[i] = static_cast<uint8_t>(nearest);
    squares += (level - nearest) * (level - nearest);
  }
  *rounding = {offset, step, step * std::sqrt(squares)};
}

void RoundColumn(const Column& column, uint8_t* bytes, Sketch::Rounding* rounding) {
  if (column.type == ValueType::kFloat32) {
    RoundValues(static_cast<const float*>(column.values), column.size, bytes, rounding);
  } else {
    RoundValues(static_cast<const double*>(column.values), column.size, bytes, rounding);
  }
}

// The products of four columns of bytes with v.
void FourByteDots(const uint8_t* const* columns, const float* v, int64_t size, float* out) {
  const hn::ScalableTag<float> d;
  const hn::Rebind<int32_t, decltype(d)> integers;
  const hn::Rebind<uint8_t, decltype(d)> bytes;
  const auto width = static_cast<int64_t>(hn::Lanes(d));
  auto sum0 = hn::Zero(d);
  auto sum1 = sum0;
  auto sum2 = sum0;
  auto sum3 = sum0;
  const auto add = [&](int64_t i, hn::Vec<decltype(d)> shared) HWY_ATTR {
    const auto lanes = [&](int k) HWY_ATTR {
      return hn::ConvertTo(d, hn::PromoteTo(integers, hn::LoadU(bytes, columns[k] + i)));
    };
    sum0 = hn::MulAdd(lanes(0), shared, sum0);
    sum1 = hn::MulAdd(lanes(1), shared, sum1);
    sum2 = hn::MulAdd(lanes(2), shared, sum2);
    sum3 = hn::MulAdd(lanes(3), shared, sum3);
  };
  int64_t i = 0;
  for (; i + width <= size; i += width) add(i, hn::LoadU(d, v + i));
  if (i < size && i > 0) {
    // The last vector overlaps the one before, and the rows that they share count once.
    const int64_t last = size - width;
    add(last, hn::IfThenZeroElse(hn::FirstN(d, i - last), hn::LoadU(d, v + last)));
    i = size;
  }
  out[0] = hn::GetLane(hn::SumOfLanes(d, sum0));
  out[1] = hn::GetLane(hn::SumOfLanes(d, sum1));
  out[2] = hn::GetLane(hn::SumOfLanes(d, sum2));
  out[3] = hn::GetLane(hn::SumOfLanes(d, sum3));
  for (; i < size; ++i) {
    for (int k = 0; k < 4; ++k) out[k] += static_cast<float>(columns[k][i]) * v[i];
  }
}

}  // namespace
}  // namespace scnpg::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace scnpg {
namespace {

HWY_EXPORT(RoundColumn);
HWY_EXPORT(FourByteDots);

}  // namespace

Sketch::Sketch(const Matrix& matrix) : rows_(matrix.rows()), roundings_(matrix.columns()) {
  if (matrix.arrays().type == ValueType::kUint8) {
    bytes_ = reinterpret_cast<const uint8_t*>(matrix.arrays().values.data());
    return;
  }
  storage_.resize(matrix.rows() * matrix.columns());
  bytes_ = storage_.data();
  for (Index j = 0; j < matrix.columns(); ++j) {
    HWY_DYNAMIC_DISPATCH(RoundColumn)(matrix.column(j), &storage_[j * rows_], &roundings_[j]);
  }
}

Vector Sketch::GradientBounds(const Design& design, const Subspace& columns,
                              const Vector& v) const {
  const double norm = SafeNorm(v);
  if (!std::isnormal(norm)) return Vector::Constant(std::ssize(columns), kInfinity);
  // Entries that would be subnormal, and so slow, are far within the bound below.
  const Eigen::VectorXf unit = (v.array().abs() > 1e-20 * norm).select(v / norm, 0).cast<float>();
  const double sum = v.sum();
  const double one_norm = v.lpNorm<1>();
  // The worst case of a sum in single precision of products with bytes.
  const double summing_error =
      static_cast<double>(rows_ + 4) * std::numeric_limits<float>::epsilon() / 2 * 255 * one_norm;

  const Index count = std::ssize(columns);
  Vector bounds(count);
  constexpr double kCyclesPerByte = 0.1;
  const auto bound = [&](int64_t begin, int64_t end) {
    for (Index first = 4 * begin; first < 4 * end; first += 4) {
      std::array<const uint8_t*, 4> group{};
      for (Index k = 0; k < 4; ++k) {
        const int64_t column = design.feature(columns[std::min(first + k, count - 1)]).column;
        group[k] = bytes_ + std::max<int64_t>(column, 0) * rows_;
      }
      std::array<float, 4> dots{};
      HWY_DYNAMIC_DISPATCH(FourByteDots)(group.data(), unit.data(), rows_, dots.data());
      for (Index k = first; k < std::min(first + 4, count); ++k) {
        const auto [column, centre, scale] = design.feature(columns[k]);
        if (column == Design::kOnes.column) {
          bounds[k] = kInfinity;
          continue;
        }
        const auto [offset, step, error] = roundings_[column];
        const double estimate = (offset - centre) * sum + step * norm * dots[k - first];
        const double shifting_error = 8 * kEpsilon * std::abs(offset - centre) * one_norm;
        bounds[k] = std::abs(scale) *
                    (std::abs(estimate) + error * norm + step * summing_error + shifting_error);
      }
    }
  };
  design.team().Split((count + 3) / 4, kCyclesPerByte * static_cast<double>(count * rows_), bound);
  return bounds;
}

}  // namespace scnpg
#endif  // HWY_ONCE
