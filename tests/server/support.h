// What the server's tests share.

#ifndef SCNPG_TESTS_SERVER_SUPPORT_H_
#define SCNPG_TESTS_SERVER_SUPPORT_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <source_location>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "google/protobuf/text_format.h"
#include "scnpg/solver/matrix.h"
#include "server/access/caller.h"
#include "server/base/errors.h"

namespace scnpg::server {

inline const Caller kAnyone = Caller::Unrestricted();

// Converts to whichever message is wanted, from protobuf's text format.
struct Proto {
  template <typename Message>
    requires std::is_base_of_v<google::protobuf::Message, Message>
  operator Message() const {  // NOLINT(google-explicit-constructor,misc-explicit-constructor)
    Message message;
    EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
    return message;
  }

  std::string text;
};

// The value of a result. An error ends the test.
template <typename T>
T Must(absl::StatusOr<T> result, std::source_location where = std::source_location::current()) {
  if (result.ok()) return *std::move(result);
  throw std::runtime_error(
      absl::StrFormat("%s:%d: %s", where.file_name(), where.line(), result.status().ToString()));
}

// "OK", or an error as "REASON: message", so that one matcher can check both.
std::string Outcome(const absl::Status& status);
template <typename T>
std::string Outcome(const absl::StatusOr<T>& result) {
  return Outcome(result.status());
}

template <typename T>
std::string Bytes(const std::vector<T>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(T)};
}

using Rows = std::vector<std::vector<double>>;
Rows RowsOf(const Matrix& matrix);

// The folder of public datasets, or an empty path if this machine has none.
std::filesystem::path PublicData();
// A missing file ends the test.
std::string ReadFile(const std::filesystem::path& path);

// A new folder that is removed with all that it holds.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }
  void Write(const std::filesystem::path& name, const std::string& content) const;

 private:
  std::filesystem::path path_;
};

// A JobSpec's field for x = (1, 2, 3, 4, 5), y = (2, 3, 4, 5, 7). With the squared loss and l1 at
// lambda = 0.1 the slope is 1.15 and the intercept 0.75, and lambda_max is 2.4.
inline const std::string kLine = R"(
    dataset { inline_data {
      rows { features: 1 response: 2 } rows { features: 2 response: 3 }
      rows { features: 3 response: 4 } rows { features: 4 response: 5 }
      rows { features: 5 response: 7 } } } )";

}  // namespace scnpg::server

#endif  // SCNPG_TESTS_SERVER_SUPPORT_H_
