// A library for LD_PRELOAD that makes every folder look as one on NFS does: statfs says so, and it
// has no files without a name. It also has no files in memory, so that a server cannot fall back on
// those unnoticed.

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,cert-dcl50-cpp,modernize-avoid-variadic-functions)
extern "C" {

int statfs(const char* /*path*/, struct statfs* found) noexcept {
  found->f_type = NFS_SUPER_MAGIC;
  return 0;
}

int open(const char* path, int flags, ...) {
  if ((flags & O_TMPFILE) == O_TMPFILE) {
    errno = EOPNOTSUPP;
    return -1;
  }
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = (flags & O_CREAT) != 0 ? va_arg(rest, mode_t) : 0;
  va_end(rest);
  return static_cast<int>(syscall(SYS_openat, AT_FDCWD, path, flags, mode));
}

int memfd_create(const char* /*name*/, unsigned /*flags*/) noexcept {
  errno = ENOSYS;
  return -1;
}

}  // extern "C"
// NOLINTEND(readability-inconsistent-declaration-parameter-name,cert-dcl50-cpp,modernize-avoid-variadic-functions)
