#include "solver/method/auto/systems/local_hessian.h"

#include <vector>

namespace scnpg {

void AddProjection(const Eigen::Ref<const DenseMatrix>& gram, const Vector& ridges,
                   const Subspace& places, const Subspace& columns, const RadialDirections& radials,
                   DenseMatrix& projected) {
  struct Entry {
    Index column;
    Index block;
    double unit;
  };
  Subspace column_at(places.empty() ? 0 : places.back() + 1, -1);
  for (size_t k = 0; k < places.size(); ++k) column_at[places[k]] = columns[k];
  std::vector<Entry> entries;
  for (Index block = 0, k = 0; block < radials.count(); ++block) {
    for (; k < radials.ends[block]; ++k) {
      const Index place = radials.places[k];
      if (place < std::ssize(column_at) && column_at[place] >= 0)
        entries.push_back({column_at[place], block, radials.units[k]});
    }
  }
  for (const Entry& entry : entries) {
    const double* const source = gram.col(entry.column).data();
    double* const target = projected.col(entry.block).data();
    for (const Entry& other : entries)
      target[other.block] += entry.unit * other.unit * source[other.column];
    target[entry.block] += entry.unit * entry.unit * ridges[entry.column];
  }
}

}  // namespace scnpg
