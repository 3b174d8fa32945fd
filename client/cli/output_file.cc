#include "client/cli/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <iostream>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/cpp/descriptor.h"
#include "client/cpp/text.h"

namespace scnpg::cli {
namespace {

namespace fs = std::filesystem;
using client::Descriptor;

absl::Status CannotWrite(const fs::path& path, int error_number) {
  return absl::InvalidArgumentError(
      absl::StrCat("cannot write ", path.string(), ": ", client::ErrorText(error_number)));
}

bool WriteAll(const Descriptor& file, absl::string_view content) {
  while (!content.empty()) {
    const ssize_t count = TEMP_FAILURE_RETRY(write(file.get(), content.data(), content.size()));
    if (count < 0) return false;
    content.remove_prefix(count);
  }
  return true;
}

// A temporary file beside its target. It is removed unless it replaces the target.
class Draft {
 public:
  explicit Draft(const fs::path& path)
      : target_(FollowLinks(path)),
        path_(target_.parent_path() /
              absl::StrCat(".scnpg-", getpid(), "-", absl::GetCurrentTimeNanos())),
        file_(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    if (file_.is_open()) unlink(path_.c_str());
  }

  // After a failure of either, errno says why.
  bool is_open() const { return file_.is_open(); }
  bool Publish(absl::string_view content) {
    if (struct stat old = {}; stat(target_.c_str(), &old) == 0) fchmod(file_.get(), old.st_mode);
    if (!WriteAll(file_, content) || fsync(file_.get()) != 0) return false;
    if (std::rename(path_.c_str(), target_.c_str()) != 0) return false;
    file_.Close();
    return true;
  }

 private:
  static fs::path FollowLinks(const fs::path& path) {
    std::error_code error;
    fs::path target = fs::canonical(path, error);
    return error ? path : target;
  }

  const fs::path target_;
  const fs::path path_;
  Descriptor file_;
};

fs::file_status StatusOf(const fs::path& path) {
  std::error_code ignored;
  return fs::status(path, ignored);
}

}  // namespace

bool IsCsv(const fs::path& path) { return absl::EndsWithIgnoreCase(path.string(), ".csv"); }

absl::Status CheckWritable(const fs::path& path) {
  if (fs::is_directory(StatusOf(path))) return CannotWrite(path, EISDIR);
  if (access(path.c_str(), W_OK) != 0 && errno != ENOENT) return CannotWrite(path, errno);
  if (fs::is_other(StatusOf(path))) return absl::OkStatus();
  const Draft draft(path);
  return draft.is_open() ? absl::OkStatus() : CannotWrite(path, errno);
}

void WarnOfMisleadingName(const fs::path& path, absl::string_view flag, absl::string_view content) {
  constexpr auto kOtherFormats = std::to_array<absl::string_view>(
      {".npy",    ".npz",    ".xlsx", ".xls", ".ods", ".parquet", ".feather", ".arrow", ".pkl",
       ".pickle", ".joblib", ".mat",  ".mtx", ".h5",  ".hdf5",    ".rds",     ".rdata", ".dta",
       ".sav",    ".onnx",   ".xml",  ".gz",  ".bz2", ".xz",      ".zst",     ".zip"});
  const std::string ending = absl::AsciiStrToLower(path.extension().string());
  if (std::ranges::count(kOtherFormats, ending) == 0 && !(ending == ".tsv" && content == "JSON"))
    return;
  std::cerr << client::Printable(
                   absl::StrCat("scnpg: warning: ", path.string(), " will hold ", content,
                                ", whatever its name says; ", flag,
                                " writes only text, and CSV if the name ends in .csv"))
            << "\n";
}

absl::Status WriteOutput(const fs::path& path, absl::string_view content) {
  if (fs::is_other(StatusOf(path))) {
    const Descriptor stream(open(path.c_str(), O_WRONLY | O_CLOEXEC));
    return stream.is_open() && WriteAll(stream, content) ? absl::OkStatus()
                                                         : CannotWrite(path, errno);
  }
  Draft draft(path);
  return draft.is_open() && draft.Publish(content) ? absl::OkStatus() : CannotWrite(path, errno);
}

}  // namespace scnpg::cli
