#include "server/access/credentials.h"

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <memory>
#include <sstream>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "server/base/errors.h"
#include "server/store/dataset_id.h"

namespace scnpg::server {
namespace {

absl::StatusOr<std::string> ReadText(const char* flag, const std::string& path) {
  if (path.empty()) return "";
  const std::ifstream file(path);
  if (!file) {
    return Error(Reason::kInvalidRequest, "%s %s: %s", flag, path,
                 std::generic_category().message(errno));
  }
  std::ostringstream text;
  text << file.rdbuf();
  return std::move(text).str();
}

// `outcome` is what an OpenSSL function has just returned.
absl::Status CheckTls(int outcome, const char* flag, const std::string& path) {
  if (outcome == 1) return absl::OkStatus();
  const char* cause = ERR_reason_error_string(ERR_get_error());
  ERR_clear_error();
  return Error(Reason::kInvalidRequest,
               "%s %s cannot be used (%s); it must be PEM, and a key must be unencrypted and "
               "belong to the certificate",
               flag, path, cause == nullptr ? "unknown error" : cause);
}

}  // namespace

absl::StatusOr<Credentials> Credentials::Load(CredentialOptions options) {
  const std::string token(absl::StripAsciiWhitespace(std::exchange(options.token, "")));
  Credentials credentials;
  credentials.options_ = std::move(options);
  SCNPG_RETURN_IF_ERROR(credentials.LoadUsers());
  // With users, the variable is likely a client's setting in the operator's own shell.
  if (!token.empty() && credentials.users_ == nullptr) {
    SCNPG_RETURN_IF_ERROR(At("SCNPG_TOKEN", credentials.AddToken(token)));
  }
  SCNPG_RETURN_IF_ERROR(credentials.LoadTokenFile());
  SCNPG_RETURN_IF_ERROR(credentials.LoadTls());
  return credentials;
}

absl::Status Credentials::AddToken(std::string_view token) {
  SCNPG_ASSIGN_OR_RETURN(std::string digest, DigestOfToken(token));
  digests_.push_back(std::move(digest));
  return absl::OkStatus();
}

absl::Status Credentials::LoadTokenFile() {
  const std::string& path = options_.token_file;
  if (path.empty()) return absl::OkStatus();
  SCNPG_ASSIGN_OR_RETURN(const std::string text, ReadText("--token-file", path));
  const size_t before = digests_.size();
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    const std::string token(absl::StripAsciiWhitespace(line));
    if (token.empty() || token.starts_with('#')) continue;
    SCNPG_RETURN_IF_ERROR(At(absl::StrFormat("%s line %d", path, number), AddToken(token)));
  }
  if (digests_.size() > before) return absl::OkStatus();
  return Error(Reason::kInvalidRequest, "--token-file %s holds no token", path);
}

absl::Status Credentials::LoadUsers() {
  const std::string& path = options_.users_file;
  if (path.empty()) return absl::OkStatus();
  if (!options_.token_file.empty()) {
    return Error(Reason::kInvalidRequest,
                 "--token-file cannot go with --users, as its tokens would open everyone's work; "
                 "give each of them a line in the file of users");
  }
  SCNPG_ASSIGN_OR_RETURN(users_, At("--users " + path, Users::Open(path)));
  return absl::OkStatus();
}

absl::Status Credentials::LoadTls() {
  if (options_.certificate.empty() && options_.key.empty() && options_.client_authorities.empty()) {
    return absl::OkStatus();
  }
  if (options_.certificate.empty() || options_.key.empty()) {
    return Error(Reason::kInvalidRequest, "TLS needs both --tls-cert and --tls-key");
  }
  Tls& tls = tls_.emplace();
  SCNPG_ASSIGN_OR_RETURN(tls.certificate, ReadText("--tls-cert", options_.certificate));
  SCNPG_ASSIGN_OR_RETURN(tls.key, ReadText("--tls-key", options_.key));
  SCNPG_ASSIGN_OR_RETURN(tls.client_authorities,
                         ReadText("--tls-client-ca", options_.client_authorities));
  // Try the files now, since gRPC would say only that it cannot listen.
  const std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> trial(SSL_CTX_new(TLS_server_method()),
                                                           SSL_CTX_free);
  if (trial == nullptr) return Error(Reason::kInternal, "OpenSSL cannot start");
  return Configure(*trial);
}

absl::Status Credentials::Configure(SSL_CTX& context) const {
  SSL_CTX_set_min_proto_version(&context, TLS1_2_VERSION);
  // OpenSSL would otherwise ask the terminal for the password of an encrypted key.
  SSL_CTX_set_default_passwd_cb(&context, [](char*, int, int, void*) { return -1; });
  const auto& [token, token_file, users_file, certificate, key, authorities] = options_;
  SCNPG_RETURN_IF_ERROR(CheckTls(SSL_CTX_use_certificate_chain_file(&context, certificate.c_str()),
                                 "--tls-cert", certificate));
  SCNPG_RETURN_IF_ERROR(CheckTls(
      SSL_CTX_use_PrivateKey_file(&context, key.c_str(), SSL_FILETYPE_PEM), "--tls-key", key));
  SCNPG_RETURN_IF_ERROR(CheckTls(SSL_CTX_check_private_key(&context), "--tls-key", key));
  if (authorities.empty()) return absl::OkStatus();

  SSL_CTX_set_verify(&context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // Without a name for its sessions, OpenSSL fails a client that tries to resume one.
  static constexpr unsigned char kSessionContext = 1;
  SSL_CTX_set_session_id_context(&context, &kSessionContext, 1);
  return CheckTls(SSL_CTX_load_verify_file(&context, authorities.c_str()), "--tls-client-ca",
                  authorities);
}

bool Credentials::authenticates() const {
  return !digests_.empty() || users_ != nullptr || !options_.client_authorities.empty();
}

absl::StatusOr<Caller> Credentials::Identify(std::string_view authorization) const {
  if (digests_.empty() && users_ == nullptr) return Caller::Unrestricted();
  constexpr absl::string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase({authorization.data(), authorization.size()}, kScheme)) {
    return Error(Reason::kUnauthenticated, "the server needs a token");
  }
  // All digests have the same length, so the running time does not reveal even a token's length.
  const std::string given = Sha256(authorization.substr(kScheme.size()));
  if (users_ != nullptr) {
    if (std::optional<Caller> caller = users_->Identify(given)) return *std::move(caller);
  }
  const auto matches = [&](const std::string& digest) {
    return CRYPTO_memcmp(given.data(), digest.data(), kSha256Bytes) == 0;
  };
  if (std::ranges::count_if(digests_, matches) > 0) return Caller::Unrestricted();
  return Error(Reason::kUnauthenticated, "the server does not accept this token");
}

}  // namespace scnpg::server
