#include "solver/base/simd.h"

#include <hwy/targets.h>

#include <cstdlib>
#include <mutex>
#include <string_view>

namespace scnpg {

void ApplySimdLimit() {
  static std::once_flag once;
  std::call_once(once, [] {
    const char* const variable = std::getenv("SCNPG_SIMD");
    const std::string_view limit = variable == nullptr ? "" : variable;
    // Highway gives better targets lower bits.
    if (limit == "avx2") hwy::DisableTargets(HWY_AVX2 - 1);
    if (limit == "portable") hwy::DisableTargets(HWY_EMU128 - 1);
  });
}

}  // namespace scnpg
