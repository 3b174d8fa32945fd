// How the coordinates of x map to features, outputs and groups.

#ifndef SCNPG_SOLVER_BASE_BLOCKS_H_
#define SCNPG_SOLVER_BASE_BLOCKS_H_

#include <cstdint>
#include <vector>

#include "solver/base/types.h"

namespace scnpg {

// Each feature has a run of coordinates, one for each output. Any intercepts come last.
struct Layout {
  Index features = 0;
  int outputs = 1;
  bool intercepts = false;

  Index size() const { return outputs * (features + (intercepts ? 1 : 0)); }
  // The feature and the output of coordinate j. An intercept's feature is `features`.
  Index feature(Index j) const { return outputs == 1 ? j : j / outputs; }
  int output(Index j) const { return outputs == 1 ? 0 : static_cast<int>(j % outputs); }
  bool IsIntercept(Index j) const { return j >= features * outputs; }
};

// Sets of penalized coordinates that enter and leave the support together.
struct Blocks {
  static constexpr int32_t kNone = -1;

  // For each block: its coordinates in ascending order, and a multiplier of its penalty.
  std::vector<Subspace> members;
  std::vector<double> weights;
  // For each coordinate, its block.
  std::vector<int32_t> of;
  // The coordinates that are in no block.
  Subspace outside;

  // Adds the next coordinate. `block` is kNone, an existing block, or the number of the next new
  // one.
  void Append(int32_t block, double weight) {
    if (block == std::ssize(members)) {
      members.emplace_back();
      weights.push_back(weight);
    }
    (block == kNone ? outside : members[block]).push_back(std::ssize(of));
    of.push_back(block);
  }

  // Restricts the blocks to some coordinates, which are renumbered in the given order.
  Blocks Select(const Subspace& coordinates) const {
    Blocks chosen;
    std::vector<int32_t> numbers(members.size(), kNone);
    for (const Index j : coordinates) {
      if (of[j] == kNone) {
        chosen.Append(kNone, 0);
      } else {
        int32_t& number = numbers[of[j]];
        if (number == kNone) number = static_cast<int32_t>(chosen.members.size());
        chosen.Append(number, weights[of[j]]);
        chosen.members[number].reserve(members[of[j]].size());
      }
    }
    return chosen;
  }
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_BLOCKS_H_
