#include "solver/method/auto/implicit_hessian.h"

#include <utility>

namespace scnpg {
namespace {

// A' diag(weights) A, by two passes over A, with its diagonal as the preconditioner.
class GramOperator final : public SymmetricOperator {
 public:
  GramOperator(Design design, const Vector& weights, Vector diagonal)
      : design_(std::move(design)), weights_(&weights), diagonal_(std::move(diagonal)) {}

  Vector Apply(const Vector& v) const override {
    Vector rows = design_.Product(v);
    rows.array() *= weights_->array();
    return design_.TransposedProduct(rows);
  }
  Vector Precondition(const Vector& v) const override { return v.cwiseQuotient(diagonal_); }

 private:
  Design design_;
  const Vector* weights_;
  Vector diagonal_;
};

}  // namespace

ImplicitHessian::ImplicitHessian(const Design& design, const Vector& weights)
    : design_(&design), weights_(&weights) {
  const Design::Moments moments = design.WeightedMoments(weights);
  total_weight_ = moments.total_weight;
  diagonal_ = moments.SumsOfSquares().unaryExpr(&UsableCurvature);
  column_sums_ = total_weight_ * moments.mean;
}

// Conjugate gradients beat sweeps only where many of either are needed.
double ImplicitHessian::NewtonCost(Index /*size*/) const { return 15; }

void ImplicitHessian::Recentre() {
  rows_.setZero(design_->rows());
  rows_sum_ = 0;
  constant_ = 0;
}

void ImplicitHessian::Move(Index j, double step) {
  kernels::Term term = design_->term(j);
  term.scale *= step;
  const double constant = kernels::AddWeighted(term, weights_->data(), rows_.data());
  constant_ += constant;
  rows_sum_ += step * column_sums_[j] - constant * total_weight_;
}

void ImplicitHessian::Move(const Subspace& subspace, const Vector& step) {
  rows_ += weights_->cwiseProduct(design_->Product(Embed(step, subspace, design_->size())));
  rows_sum_ = rows_.sum();
}

double ImplicitHessian::Product(Index j) const {
  const kernels::Term term = design_->term(j);
  double product = 0;
  kernels::Dots({&term, 1}, rows_.data(), rows_sum_, &product);
  return product + constant_ * column_sums_[j];
}

std::unique_ptr<SymmetricOperator> ImplicitHessian::Restrict(const Subspace& subspace,
                                                             const Vector& shifts) {
  return std::make_unique<GramOperator>(design_->Select(subspace), *weights_,
                                        Gather(diagonal_, subspace) + shifts);
}

}  // namespace scnpg
