#include "solver/matrix/packed_design.h"

#include <cmath>

namespace scnpg {
namespace {

// What a vector is divided by before it is rounded.
double UnitOf(const Vector& v) {
  const double size = v.lpNorm<1>();
  return std::isnormal(size) ? size : 1;
}

}  // namespace

PackedDesign::Expanded::Expanded(const Design& design)
    : entries(design.rows(), design.size()), sizes(design.size()) {
  const Vector ones = Vector::Ones(design.rows());
  Vector column(design.rows());
  for (Index j = 0; j < design.size(); ++j) {
    kernels::Expand(design.term(j), 0, design.rows(), ones.data(), column.data());
    sizes[j] = UnitOf(column);
    entries.col(j) = (column * (1 / sizes[j])).cast<float>();
  }
}

PackedDesign::PackedDesign(const StackedDesign& design)
    : PackedDesign(design, Expanded(design.columns())) {}

PackedDesign::PackedDesign(const StackedDesign& design, const Expanded& columns)
    : names_(NamesOf(design)),
      rows_(design.columns().rows()),
      matrix_(columns.entries, false),
      transposed_(columns.entries, true),
      sizes_(design.size()),
      places_(design.size()),
      coefficients_(Eigen::MatrixXf::Zero(transposed_.padded_rows(), design.outputs())),
      values_(matrix_.padded_rows(), design.outputs()) {
  for (Index j = 0; j < design.size(); ++j) {
    sizes_[j] = columns.sizes[design.column(j)];
    places_[j] = design.output(j) * transposed_.padded_rows() + design.column(j);
  }
}

Subspace PackedDesign::NamesOf(const StackedDesign& design) {
  Subspace names(design.size());
  for (Index j = 0; j < design.size(); ++j) {
    names[j] =
        design.columns().feature(design.column(j)).column * design.outputs() + design.output(j);
  }
  return names;
}

Vector PackedDesign::Product(const Vector& x) const {
  const Vector scaled = sizes_.cwiseProduct(x);
  const double unit = UnitOf(scaled);
  const double inverse = 1 / unit;
  for (Index j = 0; j < x.size(); ++j)
    coefficients_(places_[j]) = static_cast<float>(inverse * scaled[j]);
  matrix_.Multiply(coefficients_, values_);
  Vector image(rows_ * values_.cols());
  for (Index k = 0; k < values_.cols(); ++k) {
    image.segment(k * rows_, rows_) = unit * values_.col(k).head(rows_).cast<double>();
  }
  return image;
}

Vector PackedDesign::TransposedProduct(const Vector& v) const {
  const double unit = UnitOf(v);
  for (Index k = 0; k < values_.cols(); ++k) {
    values_.col(k).head(rows_) = (v.segment(k * rows_, rows_) * (1 / unit)).cast<float>();
  }
  transposed_.Multiply(values_, dots_);
  Vector image(sizes_.size());
  for (Index j = 0; j < image.size(); ++j) image[j] = unit * sizes_[j] * dots_(places_[j]);
  return image;
}

}  // namespace scnpg
