#ifndef SCNPG_SOLVER_BASE_RANGE_TREE_H_
#define SCNPG_SOLVER_BASE_RANGE_TREE_H_

#include <cstdint>
#include <vector>

namespace scnpg {

// A segment tree, which sums over ranges in logarithmic time without any subtraction, so that no
// digits cancel. Use one tree either with `AddToRange` and `At`, or with `AddAt` and `SumOfRange`.
class RangeTree {
 public:
  explicit RangeTree(int64_t size) : size_(size), nodes_(2 * size) {}

  void AddToRange(int64_t begin, int64_t end, long double value) {
    ForEachNodeOfRange(begin, end, [&](int64_t node) { nodes_[node] += value; });
  }
  long double At(int64_t place) const {
    long double sum = 0;
    for (int64_t node = size_ + place; node > 0; node /= 2) sum += nodes_[node];
    return sum;
  }

  void AddAt(int64_t place, long double value) {
    for (int64_t node = size_ + place; node > 0; node /= 2) nodes_[node] += value;
  }
  long double SumOfRange(int64_t begin, int64_t end) const {
    long double sum = 0;
    ForEachNodeOfRange(begin, end, [&](int64_t node) { sum += nodes_[node]; });
    return sum;
  }

 private:
  template <typename Visit>
  void ForEachNodeOfRange(int64_t begin, int64_t end, Visit visit) const {
    for (begin += size_, end += size_; begin < end; begin /= 2, end /= 2) {
      if (begin % 2 == 1) visit(begin++);
      if (end % 2 == 1) visit(--end);
    }
  }

  int64_t size_;
  std::vector<long double> nodes_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_RANGE_TREE_H_
