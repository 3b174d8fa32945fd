// What this process may use of the machine, which in a container is less than the machine has.

#ifndef SCNPG_SERVER_BASE_MACHINE_H_
#define SCNPG_SERVER_BASE_MACHINE_H_

#include <cstdint>
#include <filesystem>
#include <optional>

namespace scnpg::server {

// The tightest limits of the process's control groups and their ancestors, under cgroup v1 or v2.
struct CgroupLimits {
  std::optional<double> cpus;
  std::optional<double> memory_bytes;
};

// `root` is where /proc and /sys are found.
CgroupLimits ReadCgroupLimits(const std::filesystem::path& root = "/");

// The number of CPUs that the affinity mask and the control groups allow. It is at least 1.
int AvailableCpus();

// The bytes of memory that the machine, the control groups and the process's own limits allow.
int64_t AvailableMemory();

// The bytes of memory that the process holds now, without the pages of mapped files. It is 0 if the
// kernel does not report them.
int64_t HeldMemory();

// How many files and connections may be open at once.
int64_t AvailableDescriptors();
// Raises the limit on descriptors as far as the system allows. The usual 1,024 is for programs that
// use `select`.
void RaiseDescriptorLimit();

// Has the allocator keep some freed memory. By default it returns a solver's vectors to the kernel
// in each iteration, and faults them in again in the next.
void KeepFreedMemory();
// Returns to the kernel all that has been freed, also where it lies between blocks in use.
void ReturnFreedMemory();

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_MACHINE_H_
