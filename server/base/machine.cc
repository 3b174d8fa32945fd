#include "server/base/machine.h"

#include <malloc.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_split.h"

namespace scnpg::server {
namespace {

namespace fs = std::filesystem;

// The number at `place` in a file, or 0 if there is none, as for "max".
double ReadNumber(const fs::path& path, int place = 0) {
  std::ifstream file(path);
  double number = 0;
  for (int i = 0; i <= place; ++i) file >> number;
  return file ? number : 0;
}

// A limit that is not positive stands for none.
void Tighten(std::optional<double>& limit, double amount, double per = 1) {
  if (amount > 0 && per > 0) limit = std::min(limit.value_or(HUGE_VAL), amount / per);
}

// Tries the files of both cgroup versions. A group has only those of one.
void ReadGroup(const fs::path& group, CgroupLimits& limits) {
  Tighten(limits.cpus, ReadNumber(group / "cpu.max"), ReadNumber(group / "cpu.max", 1));
  Tighten(limits.cpus, ReadNumber(group / "cpu.cfs_quota_us"),
          ReadNumber(group / "cpu.cfs_period_us"));
  Tighten(limits.memory_bytes, ReadNumber(group / "memory.max"));
  // Above memory.high the kernel kills nothing, but slows the process to a crawl.
  Tighten(limits.memory_bytes, ReadNumber(group / "memory.high"));
  Tighten(limits.memory_bytes, ReadNumber(group / "memory.limit_in_bytes"));
}

rlimit ProcessLimit(int resource) {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(resource, &limit);
  return limit;
}

}  // namespace

CgroupLimits ReadCgroupLimits(const fs::path& root) {
  CgroupLimits limits;
  std::ifstream memberships(root / "proc/self/cgroup");
  // A line is "id:controllers:path", with no controllers in version 2.
  for (std::string line; std::getline(memberships, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    // In a container the mount may be the process's own group, with none of the path below it.
    fs::path group = root / "sys/fs/cgroup" / fields[1];
    ReadGroup(group, limits);
    for (const fs::path& name : fs::path(fields[2]).relative_path()) {
      ReadGroup(group /= name, limits);
    }
  }
  return limits;
}

int AvailableCpus() {
  cpu_set_t allowed;
  const double cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                          ? CPU_COUNT(&allowed)
                          : static_cast<int>(std::thread::hardware_concurrency());
  const double quota = std::ceil(ReadCgroupLimits().cpus.value_or(cpus));
  return std::max(1, static_cast<int>(std::min(cpus, quota)));
}

int64_t AvailableMemory() {
  std::optional<double> bytes = ReadCgroupLimits().memory_bytes;
  Tighten(bytes, static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)));
  Tighten(bytes, static_cast<double>(ProcessLimit(RLIMIT_AS).rlim_cur));
  Tighten(bytes, static_cast<double>(ProcessLimit(RLIMIT_DATA).rlim_cur));
  return static_cast<int64_t>(*bytes);
}

int64_t AvailableDescriptors() {
  return static_cast<int64_t>(ProcessLimit(RLIMIT_NOFILE).rlim_cur);
}

void RaiseDescriptorLimit() {
  rlimit limit = ProcessLimit(RLIMIT_NOFILE);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

int64_t HeldMemory() {
  std::ifstream pages("/proc/self/statm");
  int64_t mapped = 0;
  int64_t resident = 0;
  int64_t of_files = 0;
  pages >> mapped >> resident >> of_files;
  return (resident - of_files) * sysconf(_SC_PAGESIZE);
}

void KeepFreedMemory() {
  constexpr int kLargestKeptBlock = 4 << 20;
  mallopt(M_MMAP_THRESHOLD, kLargestKeptBlock);
  mallopt(M_TRIM_THRESHOLD, 8 * kLargestKeptBlock);
  // Each arena keeps that much for itself, and takes 64 MiB of address space. By default there are
  // eight for each core of the machine, whatever this process may use of it.
  mallopt(M_ARENA_MAX, AvailableCpus() + 1);
}

void ReturnFreedMemory() { malloc_trim(0); }

}  // namespace scnpg::server
