#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_SHARED_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_SHARED_HESSIAN_H_

#include "solver/base/thread_team.h"
#include "solver/method/auto/systems/local_hessian.h"
#include "solver/method/auto/systems/output_grams.h"

namespace scnpg {

// The Newton system of least squares with several responses. Q has the same Gram matrix under each
// output, so it takes no more memory than that of one response. Its operations do not touch the
// data.
class SharedHessian final : public LocalHessian {
 public:
  // `grams` must be up to date with the design, and outlive this object.
  SharedHessian(const StackedDesign& design, OutputGrams& grams);

  const Vector& diagonal() const override { return diagonal_; }
  double NewtonCost(Index /*size*/) const override { return 4; }
  bool keeps_factor() const override { return true; }

  void Recentre() override { products_.setZero(gram().size(), outputs_); }
  void Move(Index j, double step) override;
  double Propose(const Subspace& subspace, const Vector& step) override;
  void Accept() override { products_ += proposed_; }
  double Product(Index j) const override { return products_(grams_->column(j), grams_->output(j)); }

  std::unique_ptr<SymmetricOperator> Restrict(const Subspace& subspace,
                                              const Vector& shifts) override;
  std::optional<DenseMatrix> Project(const Subspace& subspace,
                                     const RadialDirections& radials) const override;

 private:
  class Restricted;

  const WorkingGram& gram() const { return grams_->gram(0); }
  // `Multiply` gives Q v for a v on a subspace, as a matrix with a column for each output.
  // `EntriesOf` picks the entries of a subspace from such a matrix.
  DenseMatrix Multiply(const Subspace& subspace, const Vector& v) const;
  Vector EntriesOf(const DenseMatrix& image, const Subspace& subspace) const;

  OutputGrams* grams_;
  int outputs_;
  ThreadTeam* team_;
  Vector diagonal_;
  DenseMatrix products_;
  DenseMatrix proposed_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_SHARED_HESSIAN_H_
