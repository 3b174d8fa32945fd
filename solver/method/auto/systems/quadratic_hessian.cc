#include "solver/method/auto/systems/quadratic_hessian.h"

#include <algorithm>
#include <functional>
#include <unordered_map>
#include <utility>

#include "solver/algebra/face_factor.h"
#include "solver/algebra/growing_matrix.h"
#include "solver/matrix/symmetric.h"
#include "solver/method/auto/local_model.h"

namespace scnpg {
namespace {

// A factor is dense, so for a sparse Q it pays only on a face up to this size.
constexpr Index kLargestSparseFactor = 1000;
// This share of the diagonal is added on a face. On a singular one, Newton's step is then long but
// finite, and ends at the face's edge or shows a ray.
constexpr double kRidge = 1e-13;

// Q on a face, with a preconditioner.
class FaceOperator final : public SymmetricOperator {
 public:
  using Solver = std::function<Vector(const Vector&)>;

  FaceOperator(std::unique_ptr<SymmetricOperator> matrix, Vector ridges, Solver solver)
      : matrix_(std::move(matrix)), ridges_(std::move(ridges)), solver_(std::move(solver)) {}

  Vector Apply(const Vector& v) const override {
    return matrix_->Apply(v) + ridges_.cwiseProduct(v);
  }
  Vector Precondition(const Vector& v) const override { return solver_(v); }

 private:
  std::unique_ptr<SymmetricOperator> matrix_;
  Vector ridges_;
  Solver solver_;
};

// Reads the columns of Q in place. The entries among all coordinates that have been on a small face
// are also copied, so that a Cholesky factor can be updated from one step and one lambda to the
// next.
class QuadraticHessian final : public LocalHessian {
 public:
  QuadraticHessian(const Quadratic& h, Index largest_matrix)
      : h_(&h), largest_matrix_(largest_matrix) {
    const Vector& own = h.diagonal();
    const double typical = own.isZero(0) ? 1 : own.cwiseAbs().mean();
    diagonal_ = (own.array() > 0).select(own, typical);
  }

  const Vector& diagonal() const override { return diagonal_; }
  double NewtonCost(Index /*size*/) const override { return 15; }
  int max_krylov_steps() const override { return kUnpreconditionedSteps; }

  void Recentre() override { products_.setZero(diagonal_.size()); }
  void Move(Index j, double step) override {
    const kernels::Term term{h_->matrix().column(j), 0, step};
    kernels::AddTerms({&term, 1}, 0, products_.data());
  }
  double Propose(const Subspace& subspace, const Vector& step) override {
    proposed_ = h_->columns().Product(Embed(step, subspace, diagonal_.size()));
    return step.dot(Gather(proposed_, subspace));
  }
  void Accept() override { products_ += proposed_; }
  double Product(Index j) const override { return products_[j]; }

  std::unique_ptr<SymmetricOperator> Restrict(const Subspace& face, const Vector& shifts) override {
    const Vector diagonal = Gather(diagonal_, face);
    FaceOperator::Solver solver = Factored(face, shifts);
    if (!solver) {
      solver = [scales = Vector(diagonal + shifts)](const Vector& v) -> Vector {
        return v.cwiseQuotient(scales);
      };
    }
    return std::make_unique<FaceOperator>(h_->Hessian({}, face), kRidge * diagonal,
                                          std::move(solver));
  }

 private:
  // A solver by the Cholesky factor. It is empty if the face is too large, or so indefinite that
  // the factor overflows.
  FaceOperator::Solver Factored(const Subspace& face, const Vector& shifts) {
    const Design& q = h_->columns();
    const Index limit = q.dense_entries() > q.sparse_entries()
                            ? largest_matrix_
                            : std::min(largest_matrix_, kLargestSparseFactor);
    if (std::ssize(face) > limit) return {};
    const auto is_new = [&](Index j) { return !slots_.contains(j); };
    if (std::ssize(copied_) + std::ranges::count_if(face, is_new) > limit) {
      slots_.clear();
      copied_.clear();
      factor_.Clear();
    }
    Subspace slots(face.size());
    std::ranges::transform(face, slots.begin(), [&](Index j) { return SlotOf(j); });
    factor_.Follow(copy_.topLeftCorner(copied_.size(), copied_.size()), slots, shifts);
    if (factor_.Solve(slots, Gather(diagonal_, face)).allFinite()) {
      return [this, slots = std::move(slots)](const Vector& v) { return factor_.Solve(slots, v); };
    }
    factor_.Clear();
    return {};
  }

  Index SlotOf(Index j) {
    const auto [found, added] = slots_.try_emplace(j, std::ssize(copied_));
    const Index slot = found->second;
    if (!added) return slot;
    Grow(copy_, slot + 1, slot);
    for (Index k = 0; k < slot; ++k)
      copy_(k, slot) = copy_(slot, k) = EntryAt(h_->matrix(), copied_[k], j);
    copy_(slot, slot) = (1 + kRidge) * diagonal_[j];
    copied_.push_back(j);
    return slot;
  }

  const Quadratic* h_;
  Index largest_matrix_;
  Vector diagonal_;
  Vector products_;
  Vector proposed_;

  // The coordinates whose entries are in `copy_`, and the place of each.
  Subspace copied_;
  std::unordered_map<Index, Index> slots_;
  DenseMatrix copy_;
  FaceFactor factor_;
};

class QuadraticModels final : public ModelSolver {
 public:
  QuadraticModels(const Quadratic& h, Index largest_matrix) : hessian_(h, largest_matrix) {}

  ModelAnswer Solve(const ModelRequest& request) override {
    return MinimizeModel(request, hessian_, kExactModel);
  }

 private:
  QuadraticHessian hessian_;
};

}  // namespace

std::unique_ptr<ModelSolver> MakeQuadraticModels(const Quadratic& h, Index largest_matrix) {
  return std::make_unique<QuadraticModels>(h, largest_matrix);
}

}  // namespace scnpg
