#include <cmath>
#include <new>
#include <optional>
#include <string>

#include "server/base/machine.h"
#include "server/base/text.h"
#include "tests/server/support.h"

namespace scnpg::server {
namespace {

TEST(Printable, KeepsTextAndEscapesTheRest) {
  EXPECT_EQ(Printable("größe 大", 100), "größe 大");
  EXPECT_EQ(Printable("a\x1b[2J\n", 100), R"(a\x1b[2J\x0a)");
  EXPECT_EQ(Printable("\xff\xc3(", 100), R"(\xff\xc3()");
  EXPECT_EQ(Printable("\xc2\x9b", 100), R"(\xc2\x9b)");          // The one-character escape.
  EXPECT_EQ(Printable("\xed\xa0\x80", 100), R"(\xed\xa0\x80)");  // A surrogate.
  EXPECT_EQ(Printable("\xe0\x81\x81", 100), R"(\xe0\x81\x81)");  // An "A" in too many bytes.
  EXPECT_EQ(Printable("\xf4\x90\x80\x80", 100), R"(\xf4\x90\x80\x80)");  // Beyond Unicode.
}

TEST(Printable, CutsBetweenCharacters) { EXPECT_EQ(Printable("äöü", 3), "äö..."); }

TEST(ParseNumber, TakesTheWholeTextOrNothing) {
  for (const char* one : {"1", "+1", "1.0", "1.", ".1e1", "01"}) EXPECT_EQ(ParseNumber(one), 1);
  EXPECT_EQ(ParseNumber("-inf"), -INFINITY);
  for (const char* bad : {"", "+", "+-1", "++1", "1x", "1 ", "0x10", "1,5"}) {
    EXPECT_EQ(ParseNumber(bad), std::nullopt) << bad;
  }
}

TEST(FormatNumber, IsShortAndExact) {
  EXPECT_EQ(FormatNumber(100000), "100000");
  EXPECT_EQ(FormatNumber(-0.0), "0");
  EXPECT_EQ(FormatNumber(0.1), "0.1");
  EXPECT_EQ(ParseNumber(FormatNumber(1.0 / 3)), 1.0 / 3);
}

TEST(Errors, KeepTheirReasonUnderAPlace) {
  const absl::Status error = At("here", Error(Reason::kJobNotFound, "no job %d", 7));
  EXPECT_TRUE(absl::IsNotFound(error));
  EXPECT_EQ(Outcome(error), "JOB_NOT_FOUND: here: no job 7");
}

TEST(Errors, RunningOutOfMemoryIsOne) {
  EXPECT_EQ(Outcome(CatchExceptions([]() -> absl::Status { throw std::bad_alloc(); })),
            "OUT_OF_MEMORY: the server ran out of memory");
}

TEST(CgroupLimits, Version2TakesTheLeastOfAllAncestors) {
  const TemporaryFolder root;
  root.Write("proc/self/cgroup", "0::/outer/inner\n");
  root.Write("sys/fs/cgroup/outer/cpu.max", "150000 100000\n");
  root.Write("sys/fs/cgroup/outer/memory.max", "max\n");
  root.Write("sys/fs/cgroup/outer/inner/cpu.max", "400000 100000\n");
  root.Write("sys/fs/cgroup/outer/inner/memory.max", "1000000\n");
  const CgroupLimits limits = ReadCgroupLimits(root.path());
  EXPECT_EQ(limits.cpus, 1.5);
  EXPECT_EQ(limits.memory_bytes, 1e6);
}

TEST(CgroupLimits, CountTheLevelAtWhichTheKernelThrottles) {
  const TemporaryFolder root;
  root.Write("proc/self/cgroup", "0::/unit\n");
  root.Write("sys/fs/cgroup/unit/memory.max", "1000000\n");
  root.Write("sys/fs/cgroup/unit/memory.high", "600000\n");
  EXPECT_EQ(ReadCgroupLimits(root.path()).memory_bytes, 6e5);
}

TEST(CgroupLimits, Version1InAContainerHasThemAtTheMount) {
  const TemporaryFolder root;
  root.Write("proc/self/cgroup", "5:memory:/docker/abc\n4:cpu,cpuacct:/docker/abc\n");
  root.Write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "200000\n");
  root.Write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  root.Write("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n");
  const CgroupLimits limits = ReadCgroupLimits(root.path());
  EXPECT_EQ(limits.cpus, 2);
  EXPECT_EQ(limits.memory_bytes, 5000);
}

TEST(CgroupLimits, MayBeAbsent) {
  const TemporaryFolder root;
  root.Write("proc/self/cgroup", "1:cpu:/\n0::/\n");
  root.Write("sys/fs/cgroup/cpu.max", "max 100000\n");
  root.Write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  root.Write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(ReadCgroupLimits(root.path()).cpus, std::nullopt);
}

}  // namespace
}  // namespace scnpg::server
