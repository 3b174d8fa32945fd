#include "solver/matrix/stacked_design.h"

#include <utility>

#include "solver/matrix/gram.h"

namespace scnpg {

StackedDesign::StackedDesign(Design design, int outputs) : parts_(outputs - 1, design) {
  parts_.push_back(std::move(design));
}

StackedDesign StackedDesign::Select(const Subspace& columns) const {
  StackedDesign selection;
  auto next = columns.begin();
  Index first = 0;
  for (const Design& part : parts_) {
    Subspace own;
    for (; next != columns.end() && *next < first + part.size(); ++next)
      own.push_back(*next - first);
    selection.parts_.push_back(part.Select(own));
    first += part.size();
  }
  return selection;
}

void StackedDesign::AddProduct(const Vector& x, Vector& out) const {
  if (parts_.size() == 1) {
    parts_[0].AddProduct(x, out);
    return;
  }
  Index top = 0;
  Index first = 0;
  for (const Design& part : parts_) {
    out.segment(top, part.rows()) += part.Product(x.segment(first, part.size()));
    top += part.rows();
    first += part.size();
  }
}

Vector StackedDesign::Product(const Vector& x) const {
  Vector out = Vector::Zero(rows());
  AddProduct(x, out);
  return out;
}

template <typename Task>
Vector StackedDesign::ForEachPart(const Vector& v, Task task) const {
  if (parts_.size() == 1) return task(parts_[0], v);
  Vector all;
  Index top = 0;
  for (const Design& part : parts_) {
    const Vector own = task(part, v.segment(top, part.rows()));
    all.conservativeResize(all.size() + own.size());
    all.tail(own.size()) = own;
    top += part.rows();
  }
  return all;
}

Vector StackedDesign::TransposedProduct(const Vector& v) const {
  return ForEachPart(v,
                     [](const Design& a, const Vector& own) { return a.TransposedProduct(own); });
}

Vector StackedDesign::TransposedProduct(const Vector& v, const Subspace& columns) const {
  return parts_.size() == 1 ? parts_[0].TransposedProduct(v, columns)
                            : Select(columns).TransposedProduct(v);
}

Vector StackedDesign::RowNorms() const {
  return ForEachPart(Vector::Zero(rows()),
                     [](const Design& a, const Vector& /*own*/) { return a.RowNorms(); });
}

Vector StackedDesign::SumsOfSquares(const Vector& weights) const {
  return ForEachPart(weights, [](const Design& a, const Vector& own) {
    return a.WeightedMoments(own).SumsOfSquares();
  });
}

Vector StackedDesign::Spreads(const Vector& weights) const {
  return ForEachPart(
      weights, [](const Design& a, const Vector& own) { return a.WeightedMoments(own).spread; });
}

Vector StackedDesign::Sizes(const Vector& weights, bool centred) const {
  return ForEachPart(weights, [=](const Design& a, const Vector& own) {
    return a.WeightedMoments(own).Sizes(centred);
  });
}

DenseMatrix StackedDesign::Gram(const Vector& weights) const {
  Index size = 0;
  for (const Design& part : parts_) size += part.size();
  DenseMatrix gram = DenseMatrix::Zero(size, size);
  Index top = 0;
  Index first = 0;
  for (const Design& part : parts_) {
    if (part.size() > 0) {
      FillGram(part, weights.segment(top, part.rows()), 0, Precision::kDouble,
               gram.block(first, first, part.size(), part.size()));
    }
    top += part.rows();
    first += part.size();
  }
  return gram;
}

}  // namespace scnpg
