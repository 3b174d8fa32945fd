#include "solver/smooth/row_losses.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace scnpg {

std::shared_ptr<const DataFit> RowLoss::Fit(const Outcomes& outcomes, LossScale scale,
                                            std::span<const double> offsets) const {
  return std::make_shared<RowLosses>(*this, outcomes, scale, offsets);
}

RowLosses::RowLosses(const RowLoss& loss, const Outcomes& outcomes, LossScale scale,
                     std::span<const double> offsets)
    : DataFit(loss, outcomes, scale, offsets),
      row_loss_(&loss),
      response_(AsVector(outcomes.response)) {
  for (Index i = 0; i < response_.size(); ++i) {
    constant_ += weights()[i] * loss.Constant(response_[i]);
    infimum_ += weights()[i] * loss.Infimum(response_[i]);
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
      sums[block] =
          row_loss().Evaluate({std::min(kBlock, count - i), &response_[i], &weights()[i],
                               &rows.predictor[i], &rows.residual[i], &rows.curvature[i]});
    }
  };
  team.Split(std::ssize(sums), kCyclesPerRow * static_cast<double>(count), evaluate);
  return static_cast<double>(std::accumulate(sums.begin(), sums.end(), 0.0L));
}

Vector RowLosses::FirstIntercepts() const {
  const Vector own = weights().head(rows());
  Vector intercepts(outputs());
  for (int k = 0; k < outputs(); ++k) {
    const double sum = AccurateSum(own.cwiseProduct(response_.segment(k * rows(), rows())));
    intercepts[k] = row_loss().FirstIntercept(sum / AccurateSum(own));
  }
  return intercepts;
}

// Where the loss is curved, the residual may be a difference of the response and something near it.
Vector RowLosses::ResidualSizes(const RowValues& rows) const {
  return rows.residual.cwiseAbs() +
         rows.curvature.cwiseMin(weights().cwiseProduct(response_.cwiseAbs()));
}

bool RowLosses::UnboundedAlongRay(const Vector& predictor) const {
  for (Index i = 0; i < response_.size(); ++i) {
    const double direction = predictor[i] - offsets()[i];
    if (weights()[i] > 0 && !row_loss().UnboundedAlongRay(response_[i], direction)) return false;
  }
  return true;
}

}  // namespace scnpg
