#ifndef SCNPG_SOLVER_METHOD_AUTO_AUTO_METHOD_H_
#define SCNPG_SOLVER_METHOD_AUTO_AUTO_METHOD_H_

#include <memory>

#include "solver/base/interrupt.h"
#include "solver/method/auto/auto_settings.h"
#include "solver/method/minimizer.h"
#include "solver/method/residual_norm.h"

namespace scnpg {

// Makes the method `auto`, a proximal Newton method. It is the only method that looks past the
// smooth part's interface, to use whatever structure h has. The arguments must outlive the result.
std::unique_ptr<Minimizer> MakeAutoMethod(const Objective& objective, ResidualNorm& norm,
                                          const Interrupt& interrupt,
                                          const AutoSettings& settings = {});

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_AUTO_METHOD_H_
