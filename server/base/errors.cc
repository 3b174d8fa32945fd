#include "server/base/errors.h"

#include "absl/strings/cord.h"

namespace scnpg::server {
namespace {

constexpr const char* kReasonPayload = "scnpg/reason";

struct Meaning {
  const char* name;
  absl::StatusCode code;
};

Meaning MeaningOf(Reason reason) {
  using Code = absl::StatusCode;
  switch (reason) {
    case Reason::kInvalidRequest:
      return {"INVALID_REQUEST", Code::kInvalidArgument};
    case Reason::kInvalidData:
      return {"INVALID_DATA", Code::kInvalidArgument};
    case Reason::kUnknownFormat:
      return {"UNKNOWN_FORMAT", Code::kInvalidArgument};
    case Reason::kInvalidLabels:
      return {"INVALID_LABELS", Code::kInvalidArgument};
    case Reason::kFeatureMismatch:
      return {"FEATURE_MISMATCH", Code::kInvalidArgument};
    case Reason::kTooLarge:
      return {"TOO_LARGE", Code::kInvalidArgument};
    case Reason::kDatasetNotFound:
      return {"DATASET_NOT_FOUND", Code::kNotFound};
    case Reason::kJobNotFound:
      return {"JOB_NOT_FOUND", Code::kNotFound};
    case Reason::kUploadNotFound:
      return {"UPLOAD_NOT_FOUND", Code::kNotFound};
    case Reason::kRouteNotFound:
      return {"ROUTE_NOT_FOUND", Code::kNotFound};
    case Reason::kDatasetInUse:
      return {"DATASET_IN_USE", Code::kFailedPrecondition};
    case Reason::kNoResult:
      return {"NO_RESULT", Code::kFailedPrecondition};
    case Reason::kServerFull:
      return {"SERVER_FULL", Code::kResourceExhausted};
    case Reason::kOutOfMemory:
      return {"OUT_OF_MEMORY", Code::kResourceExhausted};
    case Reason::kDiskFull:
      return {"DISK_FULL", Code::kResourceExhausted};
    case Reason::kDamaged:
      return {"DAMAGED", Code::kDataLoss};
    case Reason::kNewerFormat:
      return {"NEWER_FORMAT", Code::kFailedPrecondition};
    case Reason::kStorageFailed:
      return {"STORAGE_FAILED", Code::kInternal};
    case Reason::kUnauthenticated:
      return {"UNAUTHENTICATED", Code::kUnauthenticated};
    case Reason::kCrossSite:
      return {"CROSS_SITE", Code::kPermissionDenied};
    case Reason::kIdle:
      return {"IDLE", Code::kDeadlineExceeded};
    case Reason::kShuttingDown:
      return {"SHUTTING_DOWN", Code::kUnavailable};
    case Reason::kCancelled:
      return {"CANCELLED", Code::kCancelled};
    case Reason::kInternal:
      break;
  }
  return {"INTERNAL", Code::kInternal};
}

absl::Status WithReason(absl::StatusCode code, const std::string& name, const std::string& text) {
  absl::Status error(code, text);
  error.SetPayload(kReasonPayload, absl::Cord(name));
  return error;
}

}  // namespace

absl::Status MakeError(Reason reason, const std::string& message) {
  const Meaning meaning = MeaningOf(reason);
  return WithReason(meaning.code, meaning.name, message);
}

std::string ReasonName(const absl::Status& error) {
  if (const auto name = error.GetPayload(kReasonPayload)) return std::string(*name);
  return MeaningOf(absl::IsInvalidArgument(error) ? Reason::kInvalidRequest : Reason::kInternal)
      .name;
}

absl::Status Reworded(const absl::Status& error, const std::string& message) {
  return WithReason(error.code(), ReasonName(error), message);
}

absl::Status At(const std::string& place, const absl::Status& status) {
  if (status.ok()) return status;
  return Reworded(status, absl::StrFormat("%s: %s", place, status.message()));
}

}  // namespace scnpg::server
