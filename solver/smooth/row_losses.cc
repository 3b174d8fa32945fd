#include "solver/smooth/row_losses.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace scnpg {

RowLosses::RowLosses(LossPtr loss, Vector response, Vector weights, Vector offsets, int outputs)
    : DataFit(outputs, std::move(weights), std::move(offsets)),
      loss_(std::move(loss)),
      response_(std::move(response)) {
  for (Index i = 0; i < response_.size(); ++i) {
    constant_ += this->weights()[i] * loss_->Constant(response_[i]);
    infimum_ += this->weights()[i] * loss_->Infimum(response_[i]);
  }
}

double RowLosses::Evaluate(RowValues& rows, ThreadTeam& team) const {
  // Short blocks, summed in extended precision, keep the error of a long sum to a few ulps.
  constexpr Index kBlock = 256;
  constexpr double kCyclesPerRow = 6;
  const Index count = response_.size();
  rows.residual.resize(count);
  rows.curvature.resize(count);
  std::vector<double> sums((count + kBlock - 1) / kBlock);
  const auto evaluate = [&](int64_t begin, int64_t end) {
    for (Index block = begin; block < end; ++block) {
      const Index i = block * kBlock;
      sums[block] = loss_->Evaluate({std::min(kBlock, count - i), &response_[i], &weights()[i],
                                     &rows.predictor[i], &rows.residual[i], &rows.curvature[i]});
    }
  };
  team.Split(std::ssize(sums), kCyclesPerRow * static_cast<double>(count), evaluate);
  return static_cast<double>(std::accumulate(sums.begin(), sums.end(), 0.0L));
}

DataFit::Bounds RowLosses::bounds() const {
  const Loss::Traits loss = loss_->traits();
  return {loss.max_curvature, loss.max_third_derivative, loss.straight_beyond};
}

// Where the loss is curved, the residual may be a difference of the response and something near it.
Vector RowLosses::ResidualSizes(const RowValues& rows) const {
  return rows.residual.cwiseAbs() +
         rows.curvature.cwiseMin(weights().cwiseProduct(response_.cwiseAbs()));
}

bool RowLosses::FallsForEver(const Vector& predictor) const {
  for (Index i = 0; i < response_.size(); ++i) {
    const double direction = predictor[i] - offsets()[i];
    if (weights()[i] > 0 && !loss_->UnboundedAlongRay(response_[i], direction)) return false;
  }
  return true;
}

}  // namespace scnpg
