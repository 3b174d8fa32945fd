#ifndef SCNPG_SOLVER_BASE_SIMD_H_
#define SCNPG_SOLVER_BASE_SIMD_H_

namespace scnpg {

// Kernels use the widest SIMD instructions that the processor has. The environment variable
// SCNPG_SIMD, set to "avx2" or "portable", rules out wider ones. The first call of this function
// applies that limit.
void ApplySimdLimit();

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_SIMD_H_
