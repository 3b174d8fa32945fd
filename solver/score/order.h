#ifndef SCNPG_SOLVER_SCORE_ORDER_H_
#define SCNPG_SOLVER_SCORE_ORDER_H_

#include <cstdint>
#include <span>
#include <vector>

namespace scnpg {

// The indices that sort the values in ascending order. Equal values keep their order.
std::vector<int32_t> AscendingOrder(std::span<const double> values);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SCORE_ORDER_H_
