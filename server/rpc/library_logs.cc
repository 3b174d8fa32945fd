#include "server/rpc/library_logs.h"

#include <google/protobuf/stubs/common.h>
#include <grpc/support/log.h>
#include <grpcpp/version_info.h>

#include <string>

#include "server/base/log.h"

// Protobuf has logged through Abseil since its release 22, and gRPC since 1.65.
#define SCNPG_PROTOBUF_USES_ABSEIL (GOOGLE_PROTOBUF_VERSION >= 4022000)
#define SCNPG_GRPC_USES_ABSEIL (GRPC_CPP_VERSION_MINOR >= 65)

#if SCNPG_PROTOBUF_USES_ABSEIL
#include "absl/log/globals.h"
#include "absl/log/initialize.h"
#include "absl/log/log_sink.h"
#include "absl/log/log_sink_registry.h"
#else
#include <google/protobuf/stubs/logging.h>
#endif

namespace scnpg::server {
namespace {

#if SCNPG_PROTOBUF_USES_ABSEIL
class AbseilSink final : public absl::LogSink {
 public:
  void Send(const absl::LogEntry& entry) override {
    Log(entry.log_severity() >= absl::LogSeverity::kError ? Level::kWarn : Level::kDebug, "grpc",
        {{"message", std::string(entry.text_message())}});
  }
};

void RouteProtobuf() {
  absl::InitializeLog();
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kFatal);
  // It is never destroyed, since the libraries' threads may log until the process ends.
  absl::AddLogSink(new AbseilSink);
}
#else
void RouteProtobuf() {
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel, const char*, int, const std::string& message) {
        Log(Level::kWarn, "protobuf", {{"message", message}});
      });
}
#endif

}  // namespace

void RouteLibraryLogs() {
  RouteProtobuf();
#if !SCNPG_GRPC_USES_ABSEIL
  gpr_set_log_function([](gpr_log_func_args* entry) {
    Log(entry->severity == GPR_LOG_SEVERITY_ERROR ? Level::kWarn : Level::kDebug, "grpc",
        {{"message", entry->message}});
  });
#endif
}

}  // namespace scnpg::server
