#ifndef SCNPG_SERVER_ACCESS_CREDENTIALS_H_
#define SCNPG_SERVER_ACCESS_CREDENTIALS_H_

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/access/caller.h"
#include "server/access/users.h"

struct ssl_ctx_st;

namespace scnpg::server {

// An empty option is not used.
struct CredentialOptions {
  std::string token;
  // The rest are paths of files.
  std::string token_file;
  std::string users_file;
  std::string certificate;
  std::string key;
  std::string client_authorities;
};

// Who may call, and how the server proves who it is. The gRPC and HTTP handlers both ask it. It
// keeps only digests of the tokens, and no error quotes one. Thread-safe.
class Credentials {
 public:
  // PEM text. Without `client_authorities` no client certificate is asked for.
  struct Tls {
    std::string certificate;
    std::string key;
    std::string client_authorities;
  };

  // Reads and checks the files.
  static absl::StatusOr<Credentials> Load(CredentialOptions options);

  // Whether a caller needs a token or a certificate.
  bool authenticates() const;

  // Takes the value of an Authorization header. Its running time reveals nothing about a token.
  absl::StatusOr<Caller> Identify(std::string_view authorization) const;

  // Null if the server has no users.
  const Users* users() const { return users_.get(); }

  const std::optional<Tls>& tls() const { return tls_; }
  // Gives an OpenSSL context the same settings. Only with tls().
  absl::Status Configure(ssl_ctx_st& context) const;

 private:
  Credentials() = default;

  absl::Status AddToken(std::string_view token);
  absl::Status LoadTokenFile();
  absl::Status LoadUsers();
  absl::Status LoadTls();

  CredentialOptions options_;
  std::vector<std::string> digests_;
  std::unique_ptr<Users> users_;
  std::optional<Tls> tls_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_ACCESS_CREDENTIALS_H_
