#include "client/cli/credentials.h"

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cpp/status_macros.h"
#include "client/cpp/text.h"

namespace scnpg::cli {
namespace {

std::string Variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

absl::StatusOr<std::string> ReadPem(const char* flag, const std::string& path) {
  if (path.empty()) return "";
  const std::ifstream file(path);
  if (!file) {
    return absl::InvalidArgumentError(
        absl::StrCat(flag, " ", path, ": ", client::ErrorText(errno)));
  }
  std::ostringstream text;
  text << file.rdbuf();
  if (absl::StrContains(text.str(), "-----BEGIN ")) return text.str();
  return absl::InvalidArgumentError(absl::StrCat(flag, " ", path, " is not a PEM file"));
}

}  // namespace

CredentialArguments CredentialsFromEnvironment() {
  return {std::string(absl::StripAsciiWhitespace(Variable("SCNPG_TOKEN"))), Variable("SCNPG_CA"),
          Variable("SCNPG_CERT"), Variable("SCNPG_KEY")};
}

absl::StatusOr<client::ClientOptions> ReadCredentials(const CredentialArguments& given) {
  if (!client::IsToken(given.token)) {
    return absl::InvalidArgumentError("SCNPG_TOKEN must be printable ASCII without spaces");
  }
  if (given.certificate.empty() != given.key.empty()) {
    return absl::InvalidArgumentError("--cert and --key go together");
  }
  client::ClientOptions options = {.token = given.token};
  if (given.authorities.empty() && given.certificate.empty()) return options;

  client::TlsOptions& tls = options.tls.emplace();
  if (given.authorities != "system") {
    ASSIGN_OR_RETURN(tls.authorities, ReadPem("--ca", given.authorities));
  }
  ASSIGN_OR_RETURN(tls.certificate, ReadPem("--cert", given.certificate));
  ASSIGN_OR_RETURN(tls.key, ReadPem("--key", given.key));
  return options;
}

}  // namespace scnpg::cli
