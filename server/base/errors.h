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

namespace scnpg::server {

// Programs match on the names of these, which docs/api.md lists. Each implies a status code.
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
  kOutOfMemory,
  kDiskFull,
  kDamaged,
  kNewerFormat,
  kStorageFailed,
  kUnauthenticated,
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

// The same error in other words.
absl::Status Reworded(const absl::Status& error, const std::string& message);

// Puts `place` and a colon before the message of an error. Success passes through.
absl::Status At(const std::string& place, const absl::Status& status);

template <typename T>
absl::StatusOr<T> At(const std::string& place, absl::StatusOr<T> result) {
  if (result.ok()) return result;
  return At(place, result.status());
}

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
