#ifndef SCNPG_SOLVER_ALGEBRA_UNCENTRED_H_
#define SCNPG_SOLVER_ALGEBRA_UNCENTRED_H_

#include <memory>
#include <utility>

#include "solver/algebra/operator.h"

namespace scnpg {

// Converts a Hessian for centred features to the variables of the uncentred features. The intercept
// comes last, and the uncentred one is the centred one less centres'x.
class Uncentred final : public SymmetricOperator {
 public:
  Uncentred(std::unique_ptr<SymmetricOperator> centred, Vector centres)
      : centred_(std::move(centred)), centres_(std::move(centres)) {}

  Vector Apply(const Vector& v) const override {
    Vector moved = v;
    moved[last()] += centres_.dot(v);
    const Vector image = centred_->Apply(moved);
    return image + image[last()] * centres_;
  }

  Vector Precondition(const Vector& v) const override {
    Vector solution = centred_->Precondition(v - v[last()] * centres_);
    solution[last()] -= centres_.dot(solution);
    return solution;
  }

 private:
  Index last() const { return centres_.size() - 1; }

  std::unique_ptr<SymmetricOperator> centred_;
  Vector centres_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_ALGEBRA_UNCENTRED_H_
