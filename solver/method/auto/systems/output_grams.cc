#include "solver/method/auto/systems/output_grams.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace scnpg {

Index OutputGrams::columns() const {
  Index most = 0;
  for (const Block& block : grams_) most = std::max(most, block.gram.size());
  return most;
}

void OutputGrams::Restart(const Vector& weights, int outputs) {
  const Index rows = weights.size() / outputs;
  const bool same = weights.head(weights.size() - rows) == weights.tail(weights.size() - rows);
  grams_.resize(same ? 1 : outputs);
  for (Index k = 0; k < std::ssize(grams_); ++k) {
    grams_[k].gram.Restart(weights.segment(k * rows, rows), 1);
    grams_[k].features.clear();
  }
  factors_.resize(outputs);
  for (FaceFactor& factor : factors_) factor.Clear();
}

void OutputGrams::Follow(const StackedDesign& design, Precision precision) {
  outputs_.resize(design.size());
  columns_.resize(design.size());
  for (Index j = 0; j < design.size(); ++j) outputs_[j] = design.output(j);
  if (shared()) {
    const Subspace columns = FollowBlock(0, design.columns(), precision);
    for (Index j = 0; j < design.size(); ++j) columns_[j] = columns[design.column(j)];
    return;
  }
  int number = 0;
  for (const auto& [coordinates, own] : design.Parts()) {
    const Subspace columns = FollowBlock(number++, own, precision);
    for (size_t k = 0; k < columns.size(); ++k) columns_[coordinates[k]] = columns[k];
  }
}

Subspace OutputGrams::FollowBlock(int number, const Design& design, Precision precision) {
  auto& [gram, features] = grams_[number];
  std::unordered_map<int64_t, Index> wanted;
  for (Index j = 0; j < design.size(); ++j) wanted.emplace(design.feature(j).column, j);

  Subspace columns(design.size(), -1);
  std::vector<Index> places(features.size(), -1);
  Index kept = 0;
  for (size_t k = 0; k < places.size(); ++k) {
    const auto found = wanted.find(features[k].column);
    if (found == wanted.end()) continue;
    features[kept] = features[k];
    columns[found->second] = places[k] = kept++;
  }
  if (kept < std::ssize(features)) {
    features.resize(kept);
    gram.Renumber(places);
    for (int k = 0; k < std::ssize(factors_); ++k) {
      if (shared() || k == number) factors_[k].Renumber(places);
    }
  }
  for (Index j = 0; j < design.size(); ++j) {
    if (columns[j] >= 0) continue;
    columns[j] = std::ssize(features);
    features.push_back(design.feature(j));
  }
  gram.Extend(design.With(features), precision);
  return columns;
}

std::vector<OutputGrams::Share> OutputGrams::Divide(const Subspace& subspace) const {
  std::vector<Share> shares(factors_.size());
  for (Index k = 0; k < std::ssize(subspace); ++k) {
    Share& share = shares[outputs_[subspace[k]]];
    share.places.push_back(k);
    share.columns.push_back(columns_[subspace[k]]);
  }
  return shares;
}

void OutputGrams::Factor(const Subspace& subspace, const Vector& shifts) {
  shares_ = Divide(subspace);
  factor_of_.assign(shares_.size(), 0);
  for (int k = 0; k < std::ssize(shares_); ++k) {
    const auto& [places, columns] = shares_[k];
    const Vector own = Gather(shifts, places);
    if (k > 0 && shared() && columns == shares_[0].columns &&
        own == Gather(shifts, shares_[0].places))
      continue;
    factor_of_[k] = k;
    // A column of zeros needs some pivot.
    const Vector ridges = Gather(gram(k).ridges(), columns).cwiseMax(1e-150);
    factors_[k].Follow(gram(k).matrix(), columns, own + ridges);
  }
}

Vector OutputGrams::Solve(const Vector& v) const {
  Vector solution(v.size());
  for (size_t k = 0; k < shares_.size(); ++k) {
    const auto& [places, columns] = shares_[k];
    Scatter(factors_[factor_of_[k]].Solve(columns, Gather(v, places)), places, solution);
  }
  return solution;
}

}  // namespace scnpg
