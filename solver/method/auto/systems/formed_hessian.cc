#include "solver/method/auto/systems/formed_hessian.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/algebra/columns.h"
#include "solver/base/scan.h"

namespace scnpg {
namespace {

// Each step adds two corrections. A matrix that needs more than twenty steps' worth is so stale
// that it is about to be replaced.
constexpr Index kMaxCorrections = 40;
// An observed curvature that differs from the model's by more than this factor is probably rounding
// error.
constexpr double kLargestCorrection = 20;

// Measured in products with G: a Newton step with a factor at hand takes kNewtonProducts, and
// factoring n columns takes n / kFactorSpeed.
constexpr double kNewtonProducts = 3;
constexpr double kFactorSpeed = 20;

}  // namespace

class FormedHessian::Restricted final : public SymmetricOperator {
 public:
  Restricted(const FormedHessian& hessian, Subspace subspace)
      : hessian_(&hessian), subspace_(std::move(subspace)) {}

  Vector Apply(const Vector& v) const override {
    return Gather(hessian_->Multiply(subspace_, v), subspace_);
  }
  Vector Precondition(const Vector& v) const override {
    return hessian_->factor_.Solve(subspace_, v);
  }

 private:
  const FormedHessian* hessian_;
  Subspace subspace_;
};

void FormedHessian::Attach(const Eigen::Ref<const DenseMatrix>& gram, const Vector& ridges) {
  gram_ = {gram.data(), gram.cols(), gram.outerStride()};
  ridges_ = ridges;
  for (Index j = 0; j < size(); ++j) {
    if (!(gram(j, j) + ridges[j] > 0)) ridges_[j] = UsableCurvature(0) - gram(j, j);
  }
  DropCorrections();
}

void FormedHessian::Correct(const Vector& step, const Vector& gradient_change) {
  if (signs_.size() == kMaxCorrections) DropCorrections();
  const Subspace moved = Nonzeros(step);
  const Vector image = Multiply(moved, Gather(step, moved));
  const double modelled = step.dot(image);
  const double observed = step.dot(gradient_change);
  if (!(observed > modelled / kLargestCorrection && observed < kLargestCorrection * modelled))
    return;

  const Vector added = gradient_change / std::sqrt(observed);
  const Vector removed = image / std::sqrt(modelled);
  const Vector diagonal = diagonal_ + added.cwiseAbs2() - removed.cwiseAbs2();
  if (!(diagonal.array() > 1e-3 * diagonal_.array()).all()) return;
  diagonal_ = diagonal;
  const Index rank = signs_.size();
  corrections_.conservativeResize(rank + 2, size());
  corrections_.row(rank) = added;
  corrections_.row(rank + 1) = removed;
  signs_.conservativeResize(rank + 2);
  signs_.tail<2>() << 1, -1;
}

double FormedHessian::RoundingShare(const Vector& step) const {
  const Subspace moved = Nonzeros(step);
  return ridges_.dot(step.cwiseAbs2()) / step.dot(Multiply(moved, Gather(step, moved)));
}

double FormedHessian::NewtonCost(Index size) const {
  const double kept =
      std::min(1.0, static_cast<double>(factor_.size() + 1) / static_cast<double>(size + 1));
  return kNewtonProducts + (1 - kept * kept * kept) * static_cast<double>(size) / kFactorSpeed;
}

void FormedHessian::Recentre() {
  products_.setZero(size());
  corrected_.setZero(signs_.size());
}

void FormedHessian::Move(Index j, double step) {
  const kernels::Term term{{ValueType::kFloat64, gram_.column(j), nullptr, size()}, 0, step};
  kernels::AddTerms({&term, 1}, 0, products_.data());
  products_[j] += ridges_[j] * step;
  corrected_ += step * signs_.cwiseProduct(corrections_.col(j));
}

double FormedHessian::Propose(const Subspace& subspace, const Vector& step) {
  proposed_ = Multiply(subspace, step);
  return step.dot(Gather(proposed_, subspace));
}

std::unique_ptr<SymmetricOperator> FormedHessian::Restrict(const Subspace& subspace,
                                                           const Vector& shifts) {
  factor_.Follow(gram(), subspace, shifts + Gather(ridges_, subspace));
  return std::make_unique<Restricted>(*this, subspace);
}

std::optional<DenseMatrix> FormedHessian::Project(const Subspace& subspace,
                                                  const RadialDirections& radials) const {
  DenseMatrix projected = DenseMatrix::Zero(radials.count(), radials.count());
  AddProjection(gram(), ridges_, AllCoordinates(std::ssize(subspace)), subspace, radials,
                projected);
  return projected;
}

// The factor alone solves the system, unless there are BFGS corrections or the factor has the
// shifts of an earlier lambda.
std::optional<NewtonDirection> FormedHessian::Solve(const Subspace& subspace, const Vector& shifts,
                                                    const Vector& gradient,
                                                    const KrylovLimits& /*limits*/) {
  if (signs_.size() > 0) return std::nullopt;
  const auto system = Restrict(subspace, shifts);
  if (!factor_.exact()) return std::nullopt;
  return NewtonDirection{-system->Precondition(gradient)};
}

Vector FormedHessian::Multiply(const Subspace& subspace, const Vector& v) const {
  const Vector whole = Embed(v, subspace, size());
  Vector image = ridges_.cwiseProduct(whole);
  if (signs_.size() > 0)
    image += corrections_.transpose() * signs_.cwiseProduct(corrections_ * whole);
  AddColumns(gram(), subspace, v, image);
  return image;
}

void FormedHessian::DropCorrections() {
  corrections_.resize(0, size());
  signs_.resize(0);
  diagonal_ = gram().diagonal() + ridges_;
}

}  // namespace scnpg
