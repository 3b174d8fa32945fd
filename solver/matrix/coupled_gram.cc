#include "solver/matrix/coupled_gram.h"

#include <algorithm>
#include <vector>

#include "solver/matrix/joint_products.h"

namespace scnpg {

void FillCoupledGram(const StackedDesign& design, RowOperator apply, Index first,
                     Eigen::Ref<DenseMatrix> gram, const Interrupt& interrupt) {
  const Index rows = design.columns().rows();
  const Index size = design.size();
  const std::vector<StackedDesign::Part> parts = design.Parts();
  gram.rightCols(size - first).setZero();
  DenseMatrix images(rows * design.outputs(), std::min(kCoupledGramBatch, size - first));
  for (Index left = first; left < size && !interrupt.requested(); left += images.cols()) {
    const Index count = std::min(images.cols(), size - left);
    for (Index k = 0; k < count; ++k) {
      const kernels::Term term = design.columns().term(design.column(left + k));
      images.col(k).setZero();
      auto own = images.col(k).segment(design.output(left + k) * rows, rows);
      const double constant = kernels::AddTerms({&term, 1}, 0, own.data());
      if (constant != 0) own.array() += constant;
      apply(images.col(k));
    }
    for (int output = 0; output < design.outputs(); ++output) {
      const auto& [coordinates, columns] = parts[output];
      std::vector<kernels::Term> terms;
      for (Index j = 0; j < columns.size() && coordinates[j] < left + count; ++j) {
        terms.push_back(columns.term(j));
      }
      const DenseMatrix dots =
          JointDots(terms, images.block(output * rows, 0, rows, count), columns.team());
      for (Index j = 0; j < dots.cols(); ++j) {
        gram.row(coordinates[j]).segment(left, count) = dots.col(j).transpose();
      }
    }
  }
  for (Index j = first; j < size; ++j) gram.row(j).head(j) = gram.col(j).head(j).transpose();
}

}  // namespace scnpg
