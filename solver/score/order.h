#ifndef SCNPG_SOLVER_SCORE_ORDER_H_
#define SCNPG_SOLVER_SCORE_ORDER_H_

#include <cstdint>
#include <span>
#include <vector>

namespace scnpg {

// The places of the values from the least to the greatest, with equal ones in their own order.
std::vector<int32_t> AscendingOrder(std::span<const double> values);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SCORE_ORDER_H_
