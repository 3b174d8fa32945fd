#include "solver/method/auto/systems/row_space_system.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/algebra/columns.h"
#include "solver/algebra/conjugate_gradient.h"
#include "solver/matrix/block_kernels.h"

namespace scnpg {
namespace {

// Measured: factoring n rows takes as long as n / kRowsPerStep steps of conjugate gradients.
constexpr Index kRowsPerStep = 25;
// An update takes this many columns at a time. They stay in the second-level cache, and K is read
// seldom enough to leave the arithmetic as the limit.
constexpr Index kUpdateColumns = 64;
// With a new factor one step solves the system, and these mend its rounding errors.
constexpr int kRefinements = 3;

}  // namespace

// The system on the rows of the factor, in its order.
class RowSpaceSystem::Restricted final : public SymmetricOperator {
 public:
  Restricted(RowSpaceSystem& system, const Vector& shifts) : system_(&system), shifts_(&shifts) {}

  Vector Apply(const Vector& v) const override {
    ++system_->steps_;
    const DenseMatrix& outer = system_->outer_;
    const Subspace& rows = system_->factor_.members();
    Vector image = Vector::Zero(outer.rows());
    AddColumns(outer, rows, v, image);
    return Gather(image, rows) + Gather(*shifts_, rows).cwiseProduct(v);
  }

  Vector Precondition(const Vector& v) const override {
    Vector solution = v;
    system_->factor_.Solve(solution);
    return solution;
  }

 private:
  RowSpaceSystem* system_;
  const Vector* shifts_;
};

void RowSpaceSystem::Follow(const Design& design, const Subspace& face, const Vector& factors,
                            const Interrupt& interrupt) {
  if (outer_.size() == 0) {
    outer_.setZero(kernels::PaddedLength(design.rows()), design.rows());
    last_uses_.resize(design.matrix().columns() + 1);
  }
  ++calls_;
  std::vector<Member> entering;
  for (const Index j : face) {
    const Design::Feature& feature = design.feature(j);
    const LastUse last = std::exchange(last_uses_[feature.column + 1], {calls_, factors[j]});
    if (last.call != calls_ - 1 || last.factor != factors[j])
      entering.push_back({feature, factors[j]});
  }
  const auto gone = std::ranges::partition(members_, [&](const Member& member) {
    const LastUse& now = last_uses_[member.feature.column + 1];
    return now.call == calls_ && now.factor == member.factor;
  });
  Update(design, {gone.begin(), gone.end()}, -1, interrupt);
  members_.erase(gone.begin(), gone.end());
  Update(design, entering, 1, interrupt);
  members_.insert(members_.end(), entering.begin(), entering.end());
}

void RowSpaceSystem::Update(const Design& design, const std::vector<Member>& changes, double sign,
                            const Interrupt& interrupt) {
  const Index count = std::ssize(changes);
  if (count == 0) return;
  const Vector ones = Vector::Ones(design.rows());
  DenseMatrix columns = DenseMatrix::Zero(outer_.rows(), std::min(count, kUpdateColumns));
  for (Index first = 0; first < count && !interrupt.requested(); first += kUpdateColumns) {
    const Index width = std::min(kUpdateColumns, count - first);
    for (Index k = 0; k < width; ++k) {
      const auto& [feature, factor] = changes[first + k];
      kernels::Term term = design.term(feature);
      term.scale /= std::sqrt(factor);
      kernels::Expand(term, 0, design.rows(), ones.data(), &columns(0, k));
    }
    kernels::AddOuterProducts({columns.data(), width, columns.rows()}, sign,
                              {outer_.data(), outer_.cols(), outer_.rows()});
  }
}

RowSpaceSystem::Solution RowSpaceSystem::Solve(const Vector& shifts, const Vector& b,
                                               const Vector& scales, Accuracy accuracy,
                                               const Interrupt& interrupt) {
  const Subspace rows = Where(scales.size(), [&](Index i) { return scales[i] > 0; });
  const Vector norm = Gather(scales, rows);
  const Restricted system(*this, shifts);
  Vector v = Vector::Zero(norm.size());
  Vector residual = Gather(b, rows);
  const auto improve = [&](int max_steps) {
    const Vector estimate = v + system.Precondition(residual);
    const double size = estimate.cwiseProduct(Gather(shifts, rows)).cwiseProduct(norm).norm();
    const double tolerance = std::max(accuracy.absolute, accuracy.relative * size);
    const NewtonDirection found =
        ConjugateGradient(system, -residual, {tolerance, max_steps, &interrupt, &norm});
    v += found.step;
    residual = found.residual;
    return residual.cwiseProduct(norm).norm() <= tolerance;
  };

  // The old factor may take as many steps in all as a new one costs.
  const int allowed = static_cast<int>(std::ssize(rows) / kRowsPerStep) - steps_;
  const bool solved = factor_.members() == rows && allowed > 0 && improve(allowed);
  if (!solved && !interrupt.requested()) {
    factor_.Clear();
    factor_.Follow(outer_.topRows(b.size()), shifts, rows);
    improve(kRefinements);
    steps_ = 0;
  }
  return {Embed(v, rows, b.size()), Embed(residual, rows, b.size())};
}

}  // namespace scnpg
