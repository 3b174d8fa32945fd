// The keys of the absl::Status payloads that hold an error's reason, option, place and remedy.

#ifndef SCNPG_SERVER_BASE_ERROR_PAYLOADS_H_
#define SCNPG_SERVER_BASE_ERROR_PAYLOADS_H_

namespace scnpg::server {

inline constexpr const char* kReasonPayload = "scnpg/reason";
inline constexpr const char* kFieldPayload = "scnpg/field";
inline constexpr const char* kPlacePayload = "scnpg/place";
inline constexpr const char* kRemedyPayload = "scnpg/remedy";

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_ERROR_PAYLOADS_H_
