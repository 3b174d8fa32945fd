#ifndef SCNPG_SERVER_FLAGS_H_
#define SCNPG_SERVER_FLAGS_H_

#include <string>
#include <variant>

#include "server/access/credentials.h"
#include "server/base/log.h"
#include "server/operations/service.h"

namespace scnpg::server {

struct Flags {
  std::string listen = "127.0.0.1:7420";
  // The address of the HTTP server, or "off".
  std::string http = "127.0.0.1:7421";
  // The address that Slurm's workers call. If it is empty, they call `listen`.
  std::string worker_address;
  bool insecure = false;
  CredentialOptions credentials;
  ServiceOptions service;
  std::string log_level = "info";
  LogFormat log_format = LogFormat::kText;
  // With either of these, the program works on the data folder and serves nothing. `backup` is the
  // folder to copy it to.
  std::string backup;
  bool check = false;
  bool recover = false;
  // The server belongs to one client, and ends when its standard input does.
  bool is_private = false;
};

inline constexpr int kBadUsage = 2;

// Reads the command line, then the SCNPG_* variables, then the configuration file; the first to set
// something wins. After --help, --version or a mistake, it has printed what there is to say, and
// returns the status to exit with.
std::variant<Flags, int> ParseFlags(int argc, const char* const* argv);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_FLAGS_H_
