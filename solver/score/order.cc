#include "solver/score/order.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "solver/base/types.h"

namespace scnpg {

// A cross-validation ranks predictors at every lambda. They are spread smoothly, so buckets of
// equal width hold few each, and sorting those is several times as fast as sorting all.
std::vector<int32_t> AscendingOrder(std::span<const double> values) {
  const auto size = static_cast<int32_t>(values.size());
  if (size == 0) return {};
  const double least = AsVector(values).minCoeff();
  const double scale = (size - 1) / (AsVector(values).maxCoeff() - least);
  const bool spread = std::isnormal(scale) && AsVector(values).allFinite();
  const auto bucket = [&](int32_t i) {
    return spread ? std::min(static_cast<int32_t>((values[i] - least) * scale), size - 1) : 0;
  };
  std::vector<int32_t> ends(size + 1);
  for (int32_t i = 0; i < size; ++i) ++ends[bucket(i) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<int32_t> order(size);
  for (int32_t i = 0; i < size; ++i) order[ends[bucket(i)]++] = i;

  const auto value = [&](int32_t i) { return values[i]; };
  constexpr int32_t kMostToInsert = 16;
  int32_t begin = 0;
  for (const int32_t end : ends) {
    const std::span<int32_t> own = std::span(order).subspan(begin, end - begin);
    if (std::ssize(own) > kMostToInsert && !std::ranges::is_sorted(own, {}, value))
      std::ranges::stable_sort(own, {}, value);
    begin = end;
  }
  // No value moves out of its bucket.
  for (int32_t k = 1; k < size; ++k) {
    for (int32_t j = k; j > 0 && value(order[j]) < value(order[j - 1]); --j)
      std::swap(order[j], order[j - 1]);
  }
  return order;
}

}  // namespace scnpg
