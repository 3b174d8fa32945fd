// The server's errors: a status that carries a stable reason beside its code.

#ifndef SCNPG_SERVER_BASE_ERRORS_H_
#define SCNPG_SERVER_BASE_ERRORS_H_

#include <cstdint>
#include <exception>
#include <new>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_format.h"
#include "server/base/wording.h"

namespace scnpg::server {

// Why a call failed. Programs match on the names of these reasons, which wording.proto lists. Each
// reason implies a status code.
enum class Reason : uint8_t {
  kInvalidRequest,
  kInvalidData,
  kUnknownFormat,
  kInvalidLabels,
  kFeatureMismatch,
  kTooLarge,
  kDatasetNotFound,
  kJobNotFound,
  kUploadNotFound,
  kRouteNotFound,
  kDatasetInUse,
  kNoResult,
  kServerFull,
  kOverQuota,
  kOutOfMemory,
  kDiskFull,
  kDamaged,
  kNewerFormat,
  kStorageFailed,
  kUnauthenticated,
  kAdminOnly,
  kCrossSite,
  kIdle,
  kShuttingDown,
  kCancelled,
  kInternal,
};

absl::Status MakeError(Reason reason, const std::string& message);

template <typename... Args>
absl::Status Error(Reason reason, const absl::FormatSpec<Args...>& format, const Args&... args) {
  return MakeError(reason, absl::StrFormat(format, args...));
}

// The name of an error's reason, such as "JOB_NOT_FOUND". The solver's errors have none of their
// own, and count as invalid requests.
std::string ReasonName(const absl::Status& error);

// Where a fault lies in data. What is not known is empty or 0.
struct Place {
  // Such as `wine.csv line 812, column "pH"`.
  std::string Text() const;

  std::string file = {};
  // The line and the row both count from 1.
  int64_t line = 0;
  int64_t row = 0;
  std::string column = {};
  // The lines of a transposed table are its file's columns, and its columns are the file's rows.
  bool transposed = false;
};

// Builds an error that says more than its cause, as in
//
//   return Fault(Reason::kInvalidData, "%s is not a number", Quoted(cell))
//       .At(place)
//       .Remedy("name it in %s", Option("missing_words"));
class Fault {
 public:
  template <typename... Args>
  Fault(Reason reason, const absl::FormatSpec<Args...>& format, const Args&... args)
      : error_(Error(reason, format, args...)) {}
  explicit Fault(absl::Status error) : error_(std::move(error)) {}

  // Records which option is at fault.
  Fault& Of(const std::string& option);
  // Both record where the fault is, and keep any part of the place that is known already. `At` also
  // puts the place in front of the message.
  Fault& In(const Place& place);
  Fault& At(const Place& place);
  // Sets the advice on what to do, which is shown after the cause and a semicolon. It must be true
  // of the call that was made.
  template <typename... Args>
  Fault& Remedy(const absl::FormatSpec<Args...>& format, const Args&... args) {
    return SetRemedy(absl::StrFormat(format, args...));
  }

  std::string cause() const { return std::string(error_.message()); }
  // NOLINTNEXTLINE(google-explicit-constructor,misc-explicit-constructor): it is returned as one.
  operator absl::Status() const { return error_; }

 private:
  Fault& SetRemedy(const std::string& remedy);

  absl::Status error_;
};

// Returns `error` with another message, and with the same code and payloads.
absl::Status Reworded(const absl::Status& error, const std::string& message);

// Removes the remedy from an error whose advice does not hold for the call at hand.
absl::Status WithoutRemedy(absl::Status error);

// Puts `place` and a colon before the message of an error. Success passes through.
absl::Status At(const std::string& place, const absl::Status& status);
absl::Status At(const Place& place, const absl::Status& status);

template <typename T>
absl::StatusOr<T> At(const std::string& place, absl::StatusOr<T> result) {
  if (result.ok()) return result;
  return At(place, result.status());
}

// Like At, but puts the name of the option at fault before the message, and records that option.
absl::Status AtOption(const std::string& option, const absl::Status& status);

template <typename T>
absl::StatusOr<T> AtOption(const std::string& option, absl::StatusOr<T> result) {
  if (result.ok()) return result;
  return AtOption(option, result.status());
}

// Converts an error to the message that clients get. A cause longer than `max_bytes` is cut short.
v1::Error Describe(const absl::Status& error, size_t max_bytes = 2000);

// Returns an error's cause and remedy as printable text.
std::string ErrorText(const absl::Status& error);

// Calls `work`, which returns a Status or StatusOr, and turns an exception into an error. Our code
// throws none, but allocating and starting threads can, and that must fail only one request.
template <typename Work>
auto CatchExceptions(const Work& work) -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return Error(Reason::kOutOfMemory, "the server ran out of memory");
  } catch (const std::exception& exception) {
    return Error(Reason::kInternal, "internal error: %s", exception.what());
  }
}

}  // namespace scnpg::server

#define SCNPG_RETURN_IF_ERROR(expression) \
  SCNPG_RETURN_THROUGH(SCNPG_LOCAL_NAME(__COUNTER__), expression)

// Assigns the value of a StatusOr to `target`, which may be a declaration, or returns its error.
#define SCNPG_ASSIGN_OR_RETURN(target, expression) \
  SCNPG_ASSIGN_THROUGH(SCNPG_LOCAL_NAME(__COUNTER__), target, expression)

#define SCNPG_LOCAL_NAME(number) SCNPG_JOIN(scnpg_result_, number)
#define SCNPG_JOIN(left, right) left##right
// NOLINTBEGIN(bugprone-macro-parentheses): a declaration cannot stand in parentheses.
#define SCNPG_RETURN_THROUGH(local, expression) \
  if (absl::Status local = (expression); !local.ok()) return local
#define SCNPG_ASSIGN_THROUGH(local, target, expression) \
  auto local = (expression);                            \
  if (!local.ok()) return local.status();               \
  target = *std::move(local)
// NOLINTEND(bugprone-macro-parentheses)

#endif  // SCNPG_SERVER_BASE_ERRORS_H_
