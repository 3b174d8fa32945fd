// The server's log: one line for each event, as key=value pairs or as a JSON object.

#ifndef SCNPG_SERVER_BASE_LOG_H_
#define SCNPG_SERVER_BASE_LOG_H_

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <variant>

namespace scnpg::server {

enum class Level : uint8_t { kDebug, kInfo, kWarn };
enum class LogFormat : uint8_t { kText, kJson };

struct LogField {
  // A field whose key is null is left out of the line.
  const char* key;
  // Text may be anything that a user sent. It is quoted, escaped and cut short.
  std::variant<std::string_view, int64_t, double> value;
};

// A field that names a user. A server without users leaves it out.
inline LogField UserField(std::string_view name, const char* key = "user") {
  return {name.empty() ? nullptr : key, name};
}

// Sends the log to standard error. `level` is one of spdlog's names. Call this before starting any
// thread.
void StartLog(const std::string& level, LogFormat format);

// Writes one line to the log. Thread-safe.
void Log(Level level, const char* event, std::initializer_list<LogField> fields = {});

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_LOG_H_
