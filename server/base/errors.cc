#include "server/base/errors.h"

#include <tuple>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "server/base/error_payloads.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

constexpr size_t kLongestRemedy = 600;
constexpr size_t kLongestName = 200;

std::string PayloadOf(const absl::Status& error, const char* key) {
  return std::string(error.GetPayload(key).value_or(absl::Cord()));
}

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
    case Reason::kOverQuota:
      return {"OVER_QUOTA", Code::kResourceExhausted};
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
    case Reason::kAdminOnly:
      return {"ADMIN_ONLY", Code::kPermissionDenied};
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
  absl::Status reworded = WithReason(error.code(), ReasonName(error), message);
  error.ForEachPayload(
      [&](absl::string_view key, const absl::Cord& value) { reworded.SetPayload(key, value); });
  return reworded;
}

absl::Status WithoutRemedy(absl::Status error) {
  error.ErasePayload(kRemedyPayload);
  return error;
}

absl::Status At(const std::string& place, const absl::Status& status) {
  if (status.ok() || place.empty()) return status;
  return Reworded(status, absl::StrFormat("%s: %s", place, status.message()));
}

absl::Status At(const Place& place, const absl::Status& status) {
  return status.ok() ? status : absl::Status(Fault(status).At(place));
}

absl::Status AtOption(const std::string& option, const absl::Status& status) {
  return status.ok() ? status : absl::Status(Fault(At(Option(option), status)).Of(option));
}

std::string Place::Text() const {
  std::string text = file;
  const auto add = [&](const char* joint, const char* noun, const std::string& name) {
    absl::StrAppend(&text, text.empty() ? "" : joint, noun, " ", name);
  };
  if (line > 0) add(" ", transposed ? "column" : "line", std::to_string(line));
  if (row > 0) add(" ", "row", std::to_string(row));
  if (!column.empty()) add(", ", transposed ? "row" : "column", Quoted(column));
  return text;
}

Fault& Fault::Of(const std::string& option) {
  if (!option.empty()) error_.SetPayload(kFieldPayload, absl::Cord(option));
  return *this;
}

Fault& Fault::In(const Place& place) {
  v1::Place known;
  known.set_file(Printable(place.file, kLongestName));
  known.set_line(place.transposed ? 0 : place.line);
  known.set_row(place.row);
  known.set_column(Printable(place.column, kLongestName));
  // When two serialized messages are joined, the later one's fields win where they are set. So the
  // place that was known already takes precedence.
  error_.SetPayload(kPlacePayload,
                    absl::Cord(known.SerializeAsString() + PayloadOf(error_, kPlacePayload)));
  return *this;
}

Fault& Fault::At(const Place& place) {
  error_ = server::At(place.Text(), error_);
  return In(place);
}

Fault& Fault::SetRemedy(const std::string& remedy) {
  error_.SetPayload(kRemedyPayload, absl::Cord(remedy));
  return *this;
}

v1::Error Describe(const absl::Status& error, size_t max_bytes) {
  v1::Error described;
  described.set_reason(ReasonName(error));
  described.set_field(PayloadOf(error, kFieldPayload));
  if (const std::string place = PayloadOf(error, kPlacePayload); !place.empty()) {
    std::ignore = described.mutable_place()->ParseFromString(place);
  }
  *described.mutable_cause() = ToPhrase(std::string(error.message()), max_bytes);
  std::string message = PlainText(described.cause());
  if (const std::string remedy = PayloadOf(error, kRemedyPayload); !remedy.empty()) {
    *described.mutable_remedy() = ToPhrase(remedy, std::min(max_bytes, kLongestRemedy));
    message += "; " + PlainText(described.remedy());
  }
  described.set_message(message);
  return described;
}

std::string ErrorText(const absl::Status& error) { return Describe(error).message(); }

}  // namespace scnpg::server
