#include "solver/method/auto/systems/shared_hessian.h"

#include <utility>
#include <vector>

#include "solver/algebra/columns.h"
#include "solver/matrix/joint_products.h"

namespace scnpg {

class SharedHessian::Restricted final : public SymmetricOperator {
 public:
  Restricted(const SharedHessian& hessian, Subspace subspace)
      : hessian_(&hessian), subspace_(std::move(subspace)) {}

  Vector Apply(const Vector& v) const override {
    return hessian_->EntriesOf(hessian_->Multiply(subspace_, v), subspace_);
  }
  Vector Precondition(const Vector& v) const override { return hessian_->grams_->Solve(v); }

 private:
  const SharedHessian* hessian_;
  Subspace subspace_;
};

SharedHessian::SharedHessian(const StackedDesign& design, OutputGrams& grams)
    : grams_(&grams),
      outputs_(design.outputs()),
      team_(&design.columns().team()),
      diagonal_(design.size()) {
  for (Index j = 0; j < design.size(); ++j) {
    const Index column = grams.column(j);
    diagonal_[j] = UsableCurvature(gram().matrix()(column, column) + gram().ridges()[column]);
  }
}

void SharedHessian::Move(Index j, double step) {
  const Index column = grams_->column(j);
  const kernels::Term term{
      {ValueType::kFloat64, gram().matrix().col(column).data(), nullptr, gram().size()}, 0, step};
  kernels::AddTerms({&term, 1}, 0, &products_(0, grams_->output(j)));
  products_(column, grams_->output(j)) += gram().ridges()[column] * step;
}

double SharedHessian::Propose(const Subspace& subspace, const Vector& step) {
  proposed_ = Multiply(subspace, step);
  return step.dot(EntriesOf(proposed_, subspace));
}

std::unique_ptr<SymmetricOperator> SharedHessian::Restrict(const Subspace& subspace,
                                                           const Vector& shifts) {
  grams_->Factor(subspace, shifts);
  return std::make_unique<Restricted>(*this, subspace);
}

std::optional<DenseMatrix> SharedHessian::Project(const Subspace& subspace,
                                                  const RadialDirections& radials) const {
  DenseMatrix projected = DenseMatrix::Zero(radials.count(), radials.count());
  for (const auto& [places, columns] : grams_->Divide(subspace)) {
    AddProjection(gram().matrix(), gram().ridges(), places, columns, radials, projected);
  }
  return projected;
}

DenseMatrix SharedHessian::Multiply(const Subspace& subspace, const Vector& v) const {
  const Index size = gram().size();
  DenseMatrix x = DenseMatrix::Zero(outputs_, size);
  for (Index k = 0; k < v.size(); ++k)
    x(grams_->output(subspace[k]), grams_->column(subspace[k])) = v[k];
  DenseMatrix image = gram().ridges().asDiagonal() * x.transpose();
  const Subspace used = Where(size, [&](Index j) { return !x.col(j).isZero(0); });
  if (WorthJoining(v.size(), std::ssize(used), outputs_)) {
    AddJointly(ColumnTerms(gram().matrix(), used), x(Eigen::indexing::all, used), image, *team_);
    return image;
  }
  int output = 0;
  for (const auto& [places, columns] : grams_->Divide(subspace)) {
    AddColumns(gram().matrix(), columns, Gather(v, places), image.col(output++));
  }
  return image;
}

Vector SharedHessian::EntriesOf(const DenseMatrix& image, const Subspace& subspace) const {
  Vector entries(subspace.size());
  for (Index k = 0; k < entries.size(); ++k) {
    entries[k] = image(grams_->column(subspace[k]), grams_->output(subspace[k]));
  }
  return entries;
}

}  // namespace scnpg
