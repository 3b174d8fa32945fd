#include "solver/matrix/stacked_design.h"

#include <unordered_map>

#include "solver/base/scan.h"
#include "solver/matrix/gram.h"
#include "solver/matrix/joint_products.h"

namespace scnpg {
namespace {

std::vector<kernels::Term> TermsOf(const Design& design, const Subspace& columns) {
  std::vector<kernels::Term> terms;
  terms.reserve(columns.size());
  for (const Index j : columns) terms.push_back(design.term(j));
  return terms;
}

}  // namespace

StackedDesign::StackedDesign(const Design& repeating, int outputs,
                             const std::vector<int>& output_of)
    : columns_(repeating), outputs_(outputs) {
  if (outputs == 1) return;
  std::unordered_map<int64_t, Index> places;
  Subspace firsts;
  entries_.emplace();
  for (Index j = 0; j < repeating.size(); ++j) {
    const auto [place, fresh] = places.emplace(repeating.feature(j).column, std::ssize(firsts));
    if (fresh) firsts.push_back(j);
    entries_->push_back({static_cast<int32_t>(place->second), output_of[j]});
  }
  columns_ = repeating.Select(firsts);
}

StackedDesign StackedDesign::Select(const Subspace& coordinates) const {
  if (outputs_ == 1) return {columns_.Select(coordinates), 1};
  Subspace places(columns_.size(), -1);
  Subspace chosen;
  std::vector<Entry> entries;
  entries.reserve(coordinates.size());
  for (const Index j : coordinates) {
    Index& place = places[column(j)];
    if (place < 0) {
      place = std::ssize(chosen);
      chosen.push_back(column(j));
    }
    entries.push_back({static_cast<int32_t>(place), output(j)});
  }
  StackedDesign selection(columns_.Select(chosen), outputs_);
  selection.entries_ = std::move(entries);
  return selection;
}

Design StackedDesign::Flat() const {
  Subspace columns(size());
  for (Index j = 0; j < size(); ++j) columns[j] = column(j);
  return columns_.Select(columns);
}

std::vector<StackedDesign::Part> StackedDesign::Parts() const {
  std::vector<Subspace> coordinates(outputs_);
  std::vector<Subspace> columns(outputs_);
  for (int k = 0; k < outputs_; ++k) {
    coordinates[k].reserve(2 * size() / outputs_);
    columns[k].reserve(2 * size() / outputs_);
  }
  for (Index j = 0; j < size(); ++j) {
    coordinates[output(j)].push_back(j);
    columns[output(j)].push_back(column(j));
  }
  std::vector<Part> parts;
  parts.reserve(outputs_);
  for (int k = 0; k < outputs_; ++k) {
    parts.push_back({std::move(coordinates[k]), columns_.Select(columns[k])});
  }
  return parts;
}

void StackedDesign::AddProduct(const Vector& x, Eigen::Ref<Vector> out) const {
  if (outputs_ == 1) {
    columns_.AddProduct(x, out);
    return;
  }
  const Subspace support = Nonzeros(x);
  Subspace places(columns_.size(), -1);
  Subspace used;
  for (const Index j : support) {
    if (places[column(j)] >= 0) continue;
    places[column(j)] = std::ssize(used);
    used.push_back(column(j));
  }
  if (WorthJoining(std::ssize(support), std::ssize(used), outputs_)) {
    DenseMatrix multiples = DenseMatrix::Zero(outputs_, std::ssize(used));
    for (const Index j : support) multiples(output(j), places[column(j)]) = x[j];
    Eigen::Map<DenseMatrix> by_output(out.data(), rows(), outputs_);
    AddJointly(TermsOf(columns_, used), multiples, by_output, columns_.team());
    return;
  }
  std::vector<Vector> own(outputs_, Vector::Zero(columns_.size()));
  for (const Index j : support) own[output(j)][column(j)] = x[j];
  for (int k = 0; k < outputs_; ++k) columns_.AddProduct(own[k], out.segment(k * rows(), rows()));
}

Vector StackedDesign::Product(const Vector& x) const {
  Vector out = Vector::Zero(rows() * outputs_);
  AddProduct(x, out);
  return out;
}

template <typename Task>
Vector StackedDesign::ForEachPart(const Vector& v, Task task) const {
  if (outputs_ == 1) return task(columns_, v);
  Vector all(size());
  Index top = 0;
  for (const auto& [coordinates, design] : Parts()) {
    Scatter(task(design, v.segment(top, rows())), coordinates, all);
    top += rows();
  }
  return all;
}

Vector StackedDesign::TransposedProduct(const Vector& v) const {
  if (outputs_ == 1) return columns_.TransposedProduct(v);
  Vector all(size());
  if (!WorthJoining(size(), columns_.size(), outputs_)) {
    std::vector<Subspace> columns(outputs_);
    for (const Entry& entry : *entries_) columns[entry.output].push_back(entry.column);
    std::vector<Vector> dots(outputs_);
    for (int k = 0; k < outputs_; ++k)
      dots[k] = columns_.TransposedProduct(v.segment(k * rows(), rows()), columns[k]);
    std::vector<Index> taken(outputs_);
    for (Index j = 0; j < size(); ++j) all[j] = dots[output(j)][taken[output(j)]++];
    return all;
  }
  const DenseMatrix dots =
      JointDots(TermsOf(columns_, AllCoordinates(columns_.size())),
                Eigen::Map<const DenseMatrix>(v.data(), rows(), outputs_), columns_.team());
  if (complete()) return dots.reshaped();
  for (Index j = 0; j < size(); ++j) all[j] = dots(output(j), column(j));
  return all;
}

Vector StackedDesign::TransposedProduct(const Vector& v, const Subspace& coordinates) const {
  return outputs_ == 1 ? columns_.TransposedProduct(v, coordinates)
                       : Select(coordinates).TransposedProduct(v);
}

Vector StackedDesign::RowNorms() const {
  Vector norms(rows() * outputs_);
  Index top = 0;
  for (const Part& part : Parts()) {
    norms.segment(top, rows()) = part.design.RowNorms();
    top += rows();
  }
  return norms;
}

Vector StackedDesign::SumsOfSquares(const Vector& weights) const {
  return ForEachPart(weights, [](const Design& a, const VectorView& own) {
    return a.WeightedMoments(own).SumsOfSquares();
  });
}

Vector StackedDesign::Spreads(const Vector& weights) const {
  return ForEachPart(weights, [](const Design& a, const VectorView& own) {
    return a.WeightedMoments(own).spread;
  });
}

Vector StackedDesign::Sizes(const Vector& weights, bool centred) const {
  return ForEachPart(weights, [=](const Design& a, const VectorView& own) {
    return a.WeightedMoments(own).Sizes(centred);
  });
}

DenseMatrix StackedDesign::Gram(const Vector& weights) const {
  DenseMatrix gram = DenseMatrix::Zero(size(), size());
  Index top = 0;
  for (const auto& [coordinates, design] : Parts()) {
    DenseMatrix own(design.size(), design.size());
    if (design.size() > 0)
      FillGram(design, weights.segment(top, rows()), 0, Precision::kDouble, own);
    gram(coordinates, coordinates) = own;
    top += rows();
  }
  return gram;
}

}  // namespace scnpg
