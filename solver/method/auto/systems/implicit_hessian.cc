#include "solver/method/auto/systems/implicit_hessian.h"

#include <utility>

#include "solver/method/auto/systems/sparse_system.h"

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

ImplicitHessian::ImplicitHessian(const Design& design, const Vector& weights, bool compact)
    : design_(&design), weights_(&weights), compact_(compact) {
  const Design::Moments moments = design.WeightedMoments(weights);
  total_weight_ = moments.total_weight;
  diagonal_ = moments.SumsOfSquares().unaryExpr(&UsableCurvature);
  column_sums_ = total_weight_ * moments.mean;
}

// Conjugate gradients beat sweeps only where many of either are needed. But a product with a
// compact copy takes a sixth of a sweep over the same columns.
double ImplicitHessian::NewtonCost(Index /*size*/) const { return compact_ ? 4 : 15; }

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

double ImplicitHessian::Propose(const Subspace& subspace, const Vector& step) {
  const Vector moves = design_->Product(Embed(step, subspace, design_->size()));
  proposed_ = weights_->cwiseProduct(moves);
  return proposed_.dot(moves);
}

void ImplicitHessian::Accept() {
  rows_ += proposed_;
  rows_sum_ = rows_.sum();
}

double ImplicitHessian::Product(Index j) const {
  const kernels::Term term = design_->term(j);
  double product = 0;
  kernels::Dots({&term, 1}, rows_.data(), rows_sum_, &product);
  return product + constant_ * column_sums_[j];
}

Vector ImplicitHessian::Products(const Subspace& subspace) {
  return design_->TransposedProduct(rows_, subspace) + constant_ * Gather(column_sums_, subspace);
}

std::unique_ptr<SymmetricOperator> ImplicitHessian::Restrict(const Subspace& subspace,
                                                             const Vector& shifts) {
  return std::make_unique<GramOperator>(design_->Select(subspace), *weights_,
                                        Gather(diagonal_, subspace) + shifts);
}

std::optional<NewtonDirection> ImplicitHessian::Solve(const Subspace& subspace,
                                                      const Vector& shifts, const Vector& gradient,
                                                      const KrylovLimits& limits) {
  if (!compact_) return std::nullopt;
  return SolveSparseSystem({*design_, *weights_, subspace, Gather(diagonal_, subspace), shifts},
                           gradient, limits);
}

}  // namespace scnpg
