#include "solver/method/auto/systems/stacked_hessian.h"

#include <algorithm>
#include <utility>

namespace scnpg {

class StackedHessian::Restricted final : public SymmetricOperator {
 public:
  Restricted(const StackedHessian& hessian, const Subspace& subspace, const Vector& shifts)
      : hessian_(&hessian),
        columns_(hessian.design_->Select(subspace)),
        diagonal_(Gather(hessian.diagonal_, subspace) / hessian.dominance_),
        inverse_diagonal_((diagonal_ + shifts).cwiseInverse()) {
    if (hessian.rows_.ignores_class_shifts()) FindShifts(shifts);
    Cache& cache = *hessian.cache_;
    if (!SuitsPacking(columns_.columns(), cache.largest_copy)) return;
    if (!cache.copy || !cache.copy->Copies(columns_)) cache.copy.emplace(columns_);
    packed_ = &*cache.copy;
  }

  Vector Apply(const Vector& v) const override {
    Vector moves = packed_ != nullptr ? packed_->Product(v) : columns_.Product(v);
    hessian_->rows_.Apply(moves);
    Vector image =
        packed_ != nullptr ? packed_->TransposedProduct(moves) : columns_.TransposedProduct(moves);
    image += kNullSpaceRidge * diagonal_.cwiseProduct(v);
    return image;
  }

  Vector Precondition(const Vector& v) const override {
    if (shifted_.empty()) return SolveByOutput(v);
    const int classes = columns_.outputs();
    Vector rest = v;
    for (const auto& [first, inverse] : shifted_)
      rest.segment(first, classes).array() -= v.segment(first, classes).mean();
    rest = SolveByOutput(rest);
    for (const auto& [first, inverse] : shifted_) {
      rest.segment(first, classes).array() +=
          inverse * v.segment(first, classes).mean() - rest.segment(first, classes).mean();
    }
    return rest;
  }

 private:
  // A run of places that holds one feature under all classes. Along their common shift only the
  // penalty is curved, which no preconditioner that keeps the classes apart can know.
  struct Shifted {
    Index first;
    double inverse_curvature;
  };

  void FindShifts(const Vector& shifts) {
    const int classes = columns_.outputs();
    for (Index first = 0; first + classes <= shifts.size(); ++first) {
      Index length = 1;
      while (length < classes && columns_.column(first + length) == columns_.column(first))
        ++length;
      // The penalty has no slope along the shift of the intercepts, so it is left out.
      const bool intercepts =
          columns_.columns().feature(columns_.column(first)).column == Design::kOnes.column;
      if (length == classes && (intercepts || shifts[first] > 0)) {
        shifted_.push_back(
            {first, intercepts ? 0 : 1 / (shifts[first] + kNullSpaceRidge * diagonal_[first])});
      }
      first += length - 1;
    }
  }

  Vector SolveByOutput(const Vector& v) const {
    const OutputGrams& grams = hessian_->cache_->grams;
    if (grams.empty()) return v.cwiseProduct(inverse_diagonal_);
    return grams.Solve(v);
  }

  const StackedHessian* hessian_;
  StackedDesign columns_;
  const PackedDesign* packed_ = nullptr;
  Vector diagonal_;
  Vector inverse_diagonal_;
  std::vector<Shifted> shifted_;
};

StackedHessian::StackedHessian(const StackedDesign& design, RowHessian rows, Cache& cache)
    : design_(&design),
      rows_(std::move(rows)),
      cache_(&cache),
      dominance_(rows_.dominance()),
      parts_(design.Parts()),
      weights_(design.outputs()),
      places_(design.size()),
      diagonal_(design.size()) {
  const Index count = design.columns().rows();
  bounds_.reserve(design.outputs());
  for (int k = 0; k < design.outputs(); ++k) {
    const auto& [coordinates, columns] = parts_[k];
    weights_[k] = dominance_ * rows_.weights().segment(k * count, count);
    // Under a group penalty, several responses have the same columns and weights.
    const auto column = [&](Index j) { return design.column(j); };
    if (k > 0 && weights_[k] == weights_[0] &&
        std::ranges::equal(coordinates, parts_[0].coordinates, {}, column, column)) {
      bounds_.push_back(bounds_[0]);
    } else {
      bounds_.emplace_back(columns, weights_[k], false);
    }
    Scatter(bounds_[k].diagonal(), coordinates, diagonal_);
    for (Index place = 0; place < columns.size(); ++place) places_[coordinates[place]] = place;
  }
}

void StackedHessian::Recentre() {
  settled_.setZero(design_->size());
  pending_.setZero(design_->size());
  for (ImplicitHessian& bound : bounds_) bound.Recentre();
}

void StackedHessian::Move(Index j, double step) {
  pending_[j] += step;
  bounds_[design_->output(j)].Move(places_[j], step);
}

double StackedHessian::Propose(const Subspace& subspace, const Vector& step) {
  const Vector moves = design_->Product(Embed(step, subspace, design_->size()));
  proposed_ = moves;
  rows_.Apply(proposed_);
  return proposed_.dot(moves);
}

double StackedHessian::Product(Index j) const {
  return settled_[j] + bounds_[design_->output(j)].Product(places_[j]);
}

Vector StackedHessian::Products(const Subspace& subspace) {
  if (!pending_.isZero(0)) {
    Vector moves = design_->Product(pending_);
    rows_.Apply(moves);
    const Vector settled = settled_ + design_->TransposedProduct(moves);
    Recentre();
    settled_ = settled;
  }
  return Gather(settled_, subspace);
}

std::unique_ptr<SymmetricOperator> StackedHessian::Restrict(const Subspace& subspace,
                                                            const Vector& shifts) {
  if (!cache_->grams.empty()) cache_->grams.Factor(subspace, shifts);
  return std::make_unique<Restricted>(*this, subspace, shifts);
}

}  // namespace scnpg
