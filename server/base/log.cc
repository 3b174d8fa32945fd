#include "server/base/log.h"

#include <array>
#include <cmath>
#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "server/base/text.h"
#include "spdlog/sinks/stdout_sinks.h"
#include "spdlog/spdlog.h"

namespace scnpg::server {
namespace {

constexpr size_t kMaxValueBytes = 2000;

LogFormat log_format = LogFormat::kText;

// The logger is never destroyed, so threads may log while the process exits.
spdlog::logger& Logger() {
  static auto& logger =
      *new spdlog::logger("scnpg", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  return logger;
}

// These write a value in a form that is valid in both the text and the JSON format.
std::string Literal(std::string_view text) {
  const std::string printable = Printable(text, kMaxValueBytes);
  return "\"" + absl::StrReplaceAll(printable, {{"\\", "\\\\"}, {"\"", "\\\""}}) + "\"";
}
std::string Literal(int64_t number) { return std::to_string(number); }
std::string Literal(double number) { return std::isfinite(number) ? absl::StrCat(number) : "null"; }

void Append(const LogField& field, std::string& line) {
  if (field.key == nullptr) return;
  const std::string value = std::visit([](auto given) { return Literal(given); }, field.value);
  if (log_format == LogFormat::kJson) {
    absl::StrAppend(&line, ",\"", field.key, "\":", value);
  } else {
    absl::StrAppend(&line, " ", field.key, "=", value);
  }
}

}  // namespace

void StartLog(const std::string& level, LogFormat format) {
  log_format = format;
  Logger().set_pattern(format == LogFormat::kJson
                           ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l"%v})"
                           : "time=%Y-%m-%dT%H:%M:%S.%eZ level=%l%v",
                       spdlog::pattern_time_type::utc);
  Logger().set_level(spdlog::level::from_str(level));
}

void Log(Level level, const char* event, std::initializer_list<LogField> fields) {
  constexpr std::array kLevels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn};
  const spdlog::level::level_enum severity = kLevels.at(static_cast<size_t>(level));
  if (!Logger().should_log(severity)) return;
  std::string line;
  Append({"event", event}, line);
  for (const LogField& field : fields) Append(field, line);
  Logger().log(severity, spdlog::string_view_t(line));
}

}  // namespace scnpg::server
