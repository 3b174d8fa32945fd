// How the user proves who they are to a server, and checks who it is.

#ifndef SCNPG_CLIENT_CLI_CREDENTIALS_H_
#define SCNPG_CLIENT_CLI_CREDENTIALS_H_

#include <string>

#include "absl/status/statusor.h"
#include "scnpg/client/client.h"

namespace scnpg::cli {

struct CredentialArguments {
  // The token has no flag, since other users can read a command line.
  std::string token;
  // Names of PEM files. The first may also be "system".
  std::string authorities;
  std::string certificate;
  std::string key;
};

CredentialArguments CredentialsFromEnvironment();

// Reads the files. Naming any of them turns TLS on. No error quotes a secret.
absl::StatusOr<client::ClientOptions> ReadCredentials(const CredentialArguments& given);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_CREDENTIALS_H_
