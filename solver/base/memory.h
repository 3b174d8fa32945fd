#ifndef SCNPG_SOLVER_BASE_MEMORY_H_
#define SCNPG_SOLVER_BASE_MEMORY_H_

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace scnpg {

// Asks the kernel to back a large block, not yet touched, by huge pages. They are faster both to
// fault in and to stream through. It is only advice, so failure does not matter.
inline void PreferHugePages(void* data, size_t bytes) {
  constexpr size_t kHugePage = size_t{1} << 21U;
  const size_t lead = -reinterpret_cast<uintptr_t>(data) % kHugePage;
  if (bytes < lead + kHugePage) return;
  madvise(static_cast<std::byte*>(data) + lead, (bytes - lead) / kHugePage * kHugePage,
          MADV_HUGEPAGE);
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_MEMORY_H_
