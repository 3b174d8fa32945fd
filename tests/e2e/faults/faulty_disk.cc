// A library for LD_PRELOAD that stands between a server and its data folder. It makes one chosen
// change to the disk fail or kill the process, and keeps a shadow of what a power cut would leave.
//
//     FAULTY_DISK_FOLDER  The data folder.
//     FAULTY_DISK_SHADOW  A folder that disk.py has prepared, and reads afterwards.
//     FAULTY_DISK_AT      The number of the change that goes wrong, from 1.
//     FAULTY_DISK_ERROR   Its errno, or 0 to kill the process.

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <system_error>

namespace {

namespace fs = std::filesystem;

constexpr off_t kPageBytes = 4096;

std::string Setting(const char* name) {
  const char* const value = std::getenv(name);
  return value == nullptr ? "0" : value;
}

template <typename Function>
Function* Real(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

fs::path LinkOf(int descriptor) { return "/proc/self/fd/" + std::to_string(descriptor); }

class Disk {
 public:
  // Never destroyed, since threads may write until the process is gone.
  static Disk& Get() {
    static Disk& disk = *new Disk;
    return disk;
  }

  // Calls `act` with the lock held, unless this is the change that goes wrong.
  template <typename Act>
  auto Change(const fs::path& path, const Act& act, bool* ours = nullptr) -> decltype(act()) {
    if (!path.string().starts_with(folder_)) return act();
    const std::scoped_lock lock(mutex_);
    if (ours != nullptr) *ours = true;
    std::ofstream(shadow_ / "changes", std::ios::app) << path.filename().string() << '\n';
    if (++changes_ != faulty_) return act();
    if (error_ == 0) raise(SIGKILL);
    errno = error_;
    return -1;
  }

  // A negative offset stands for the file's own position.
  template <typename Act>
  ssize_t Write(int descriptor, off_t offset, size_t size, const Act& act) {
    bool ours = false;
    const auto write_and_note = [&] {
      if (ours) NoteDirty(descriptor, offset < 0 ? lseek(descriptor, 0, SEEK_CUR) : offset, size);
      return act();
    };
    return Change(PathOf(descriptor), write_and_note, &ours);
  }

  // The real disk is not synced, which only makes the tests faster.
  int Sync(int descriptor) {
    const fs::path path = PathOf(descriptor);
    bool ours = false;
    const auto keep = [&] {
      if (ours) is_directory(path) ? KeepNames(path) : KeepPages(descriptor);
      return 0;
    };
    if (Change(path, keep, &ours) == 0) return 0;
    // As in Linux, pages whose sync has failed count as clean, and are never written.
    const int error = errno;
    const std::scoped_lock lock(mutex_);
    dirty_.erase(InodeOf(LinkOf(descriptor)));
    errno = error;
    return -1;
  }

  static fs::path PathOf(int descriptor) {
    std::error_code none;
    return read_symlink(LinkOf(descriptor), none);
  }

 private:
  static std::string InodeOf(const fs::path& path) {
    struct stat facts{};
    stat(path.c_str(), &facts);
    return std::to_string(facts.st_ino);
  }

  // The link keeps the number from being used again, and the content from being lost.
  std::string Pin(const fs::path& path) const {
    std::string inode = InodeOf(path);
    linkat(AT_FDCWD, path.c_str(), AT_FDCWD, (shadow_ / "latest" / inode).c_str(),
           AT_SYMLINK_FOLLOW);
    return inode;
  }

  void NoteDirty(int descriptor, off_t offset, size_t size) {
    std::set<off_t>& pages = dirty_[Pin(LinkOf(descriptor))];
    for (off_t page = offset / kPageBytes; page * kPageBytes < offset + static_cast<off_t>(size);) {
      pages.insert(page++);
    }
  }

  void KeepPages(int descriptor) {
    const std::string inode = Pin(LinkOf(descriptor));
    const fs::path synced = shadow_ / "synced" / inode;
    std::ofstream(synced, std::ios::app).close();
    // Closing a second descriptor would drop SQLite's locks, so its files are read through its own.
    const bool readable = (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_WRONLY;
    const int from = readable ? descriptor : open(LinkOf(descriptor).c_str(), O_RDONLY | O_CLOEXEC);
    std::fstream to(synced);
    std::array<char, kPageBytes> bytes{};
    for (const off_t page : dirty_[inode]) {
      const ssize_t count = pread(from, bytes.data(), bytes.size(), page * kPageBytes);
      to.seekp(page * kPageBytes).write(bytes.data(), count);
    }
    if (!readable) close(from);
    to.close();
    resize_file(synced, file_size(LinkOf(descriptor)));
    dirty_.erase(inode);
  }

  void KeepNames(const fs::path& folder) const {
    std::ofstream list(shadow_ / "draft");
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
      if (entry.is_directory()) continue;
      list << entry.path().filename().string() << ' ' << Pin(entry.path()) << '\n';
    }
    list.close();
    fs::rename(shadow_ / "draft", shadow_ / "names" / folder.filename());
  }

  const std::string folder_ = Setting("FAULTY_DISK_FOLDER");
  const fs::path shadow_ = Setting("FAULTY_DISK_SHADOW");
  const int64_t faulty_ = std::stoll(Setting("FAULTY_DISK_AT"));
  const int error_ = std::stoi(Setting("FAULTY_DISK_ERROR"));

  std::mutex mutex_;
  int64_t changes_ = 0;
  // By inode, the pages that were written since the last sync.
  std::map<std::string, std::set<off_t>> dirty_;
};

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved.
extern "C" {

ssize_t write(int descriptor, const void* bytes, size_t size) {
  static auto* const real = Real<decltype(write)>("write");
  return Disk::Get().Write(descriptor, -1, size, [&] { return real(descriptor, bytes, size); });
}

ssize_t pwrite64(int descriptor, const void* bytes, size_t size, off64_t offset) {
  static auto* const real = Real<decltype(pwrite64)>("pwrite64");
  return Disk::Get().Write(descriptor, offset, size,
                           [&] { return real(descriptor, bytes, size, offset); });
}

int ftruncate64(int descriptor, off64_t size) noexcept {
  static auto* const real = Real<int(int, off64_t)>("ftruncate64");
  return Disk::Get().Change(Disk::PathOf(descriptor), [&] { return real(descriptor, size); });
}

int fsync(int descriptor) { return Disk::Get().Sync(descriptor); }
int fdatasync(int descriptor) { return Disk::Get().Sync(descriptor); }

int rename(const char* from, const char* to) noexcept {
  static auto* const real = Real<int(const char*, const char*)>("rename");
  return Disk::Get().Change(from, [&] { return real(from, to); });
}

int unlink(const char* path) noexcept {
  static auto* const real = Real<int(const char*)>("unlink");
  return Disk::Get().Change(path, [&] { return real(path); });
}

}  // extern "C"
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
