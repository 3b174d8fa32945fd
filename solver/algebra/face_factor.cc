#include "solver/algebra/face_factor.h"

#include <algorithm>

namespace scnpg {

void FaceFactor::Renumber(const std::vector<Index>& places) {
  cholesky_.Renumber(places);
  shifts_ = Gather(shifts_, Where(std::min(shifts_.size(), std::ssize(places)),
                                  [&](Index j) { return places[j] >= 0; }));
}

void FaceFactor::Follow(const Eigen::Ref<const DenseMatrix>& gram, const Subspace& face,
                        const Vector& shifts) {
  const Index known = std::min(shifts_.size(), gram.cols());
  shifts_.conservativeResize(gram.cols());
  shifts_.tail(gram.cols() - known).setZero();
  std::vector<bool> stays(gram.cols());
  bool stale = false;
  for (Index k = 0; k < shifts.size(); ++k) {
    const double held = shifts_[face[k]];
    stays[face[k]] = std::max(held, shifts[k]) <= 2 * std::min(held, shifts[k]) || held == 0;
    stale |= !stays[face[k]];
  }
  if (stale) cholesky_.Keep(stays);
  const Vector held = Gather(shifts_, cholesky_.members());
  Scatter(shifts, face, shifts_);
  Scatter(held, cholesky_.members(), shifts_);
  exact_ = Gather(shifts_, face) == shifts;
  cholesky_.Follow(gram, shifts_, face);
}

Vector FaceFactor::Solve(const Subspace& face, const Vector& v) const {
  Vector full = Embed(v, face, shifts_.size());
  Vector ordered = Gather(full, cholesky_.members());
  cholesky_.Solve(ordered);
  Scatter(ordered, cholesky_.members(), full);
  return Gather(full, face);
}

}  // namespace scnpg
