#include "solver/smooth/data_fit.h"

namespace scnpg {

DataFit::DataFit(const Loss& loss, const Outcomes& outcomes, LossScale scale,
                 std::span<const double> offsets)
    : loss_(loss.shared_from_this()),
      traits_(loss.traits()),
      outputs_(outcomes.outputs),
      weights_(AsVector(outcomes.weights)) {
  if (scale == LossScale::kMean) weights_ /= weights_.sum();
  weights_ = weights_.replicate(outputs_, 1).eval();
  offsets_ = offsets.empty() ? Vector(Vector::Zero(weights_.size())) : Vector(AsVector(offsets));
}

}  // namespace scnpg
