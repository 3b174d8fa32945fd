#ifndef SCNPG_SOLVER_LOSS_LOG_LINK_H_
#define SCNPG_SOLVER_LOSS_LOG_LINK_H_

#include <cmath>
#include <span>

#include "absl/status/status.h"
#include "solver/loss/row_loss.h"

namespace scnpg {

// The base class of the losses whose response is not negative, and whose predictor is the logarithm
// of the response's mean.
class LogLinkLoss : public RowLoss {
 public:
  absl::Status Check(const Outcomes& outcomes) const final;

  double Mean(double predictor) const final { return std::exp(predictor); }

  double FirstIntercept(double mean_response) const final {
    return mean_response > 0 ? std::log(mean_response) : 0;
  }

  bool UnboundedAlongRay(double response, double direction) const final {
    return response == 0 && direction < 0;
  }

 private:
  virtual bool AllowsZero() const { return true; }
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_LOSS_LOG_LINK_H_
