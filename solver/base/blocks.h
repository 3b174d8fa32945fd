// What the coordinates of x stand for.

#ifndef SCNPG_SOLVER_BASE_BLOCKS_H_
#define SCNPG_SOLVER_BASE_BLOCKS_H_

#include <vector>

#include "solver/base/types.h"

namespace scnpg {

// Each output has a run of coordinates: one for each feature, and then its intercept if it has one.
struct Layout {
  Index features = 0;
  int outputs = 1;
  bool intercepts = false;

  Index stride() const { return features + (intercepts ? 1 : 0); }
  Index size() const { return outputs * stride(); }

  // Of coordinate j. An intercept's feature is `features`.
  Index feature(Index j) const { return outputs == 1 ? j : j % stride(); }
  bool IsIntercept(Index j) const { return feature(j) == features; }
};

// Coordinates that enter and leave the support together. Each block holds some features under all
// outputs, and no block holds an intercept.
using Blocks = std::vector<Subspace>;

// `groups` gives each feature's block, counted from 0.
inline Blocks MakeBlocks(const Layout& layout, const std::vector<Index>& groups) {
  Blocks blocks;
  for (Index j = 0; j < layout.size(); ++j) {
    if (layout.IsIntercept(j)) continue;
    const Index group = groups[layout.feature(j)];
    if (group >= std::ssize(blocks)) blocks.resize(group + 1);
    blocks[group].push_back(j);
  }
  return blocks;
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_BLOCKS_H_
