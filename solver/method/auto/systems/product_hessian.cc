#include "solver/method/auto/systems/product_hessian.h"

#include <utility>

#include "solver/method/auto/local_model.h"

namespace scnpg {
namespace {

// An operator with a multiple of the identity as its preconditioner, which gives a cubic step its
// scale.
class ScaledOperator final : public SymmetricOperator {
 public:
  ScaledOperator(std::unique_ptr<SymmetricOperator> matrix, double scale)
      : matrix_(std::move(matrix)), scale_(scale) {}

  Vector Apply(const Vector& v) const override { return matrix_->Apply(v); }
  Vector Precondition(const Vector& v) const override { return v / scale_; }

 private:
  std::unique_ptr<SymmetricOperator> matrix_;
  double scale_;
};

// Without sweeps a model's face only shrinks, so Q d is kept up to date on the face alone.
class ProductHessian final : public LocalHessian {
 public:
  ProductHessian(const SmoothPart& h, const Point& centre) : h_(&h), centre_(&centre) {
    const Vector direction = centre.x.isZero(0) ? centre.gradient : centre.x;
    diagonal_.setConstant(centre.x.size(), h.CurvatureAlong(centre, direction.stableNormalized()));
  }

  const Vector& diagonal() const override { return diagonal_; }
  double NewtonCost(Index /*size*/) const override { return 0; }
  int max_krylov_steps() const override { return kUnpreconditionedSteps; }

  void Recentre() override { products_.setZero(diagonal_.size()); }
  void Move(Index j, double step) override {
    Propose({j}, Vector::Constant(1, step));
    Accept();
  }
  double Propose(const Subspace& subspace, const Vector& step) override {
    const Vector image = h_->Hessian(*centre_, subspace)->Apply(step);
    proposed_ = Embed(image, subspace, products_.size());
    return step.dot(image);
  }
  void Accept() override { products_ += proposed_; }
  double Product(Index j) const override { return products_[j]; }

  std::unique_ptr<SymmetricOperator> Restrict(const Subspace& subspace,
                                              const Vector& /*shifts*/) override {
    return std::make_unique<ScaledOperator>(h_->Hessian(*centre_, subspace), diagonal_[0]);
  }

 private:
  const SmoothPart* h_;
  const Point* centre_;
  Vector diagonal_;
  Vector products_;
  Vector proposed_;
};

class ProductModels final : public ModelSolver {
 public:
  bool identifies() const override { return false; }

  ModelAnswer Solve(const ModelRequest& request) override {
    ProductHessian hessian(request.objective.smooth(), request.centre);
    return MinimizeModel(request, hessian, kRoughModel);
  }
};

}  // namespace

std::unique_ptr<ModelSolver> MakeProductModels() { return std::make_unique<ProductModels>(); }

}  // namespace scnpg
