// The score along a grid, drawn in characters.

#ifndef SCNPG_CLIENT_CLI_CURVE_PLOT_H_
#define SCNPG_CLIENT_CLI_CURVE_PLOT_H_

#include <string>

#include "scnpg/v1/result.pb.h"

namespace scnpg::cli {

// The held-out score or the criterion at each solution, with the chosen one marked. Empty if the
// result has neither, or too few values for a curve.
std::string CurvePlot(const v1::Result& result);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_CURVE_PLOT_H_
