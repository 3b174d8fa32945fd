#ifndef SCNPG_SERVER_FLAGS_H_
#define SCNPG_SERVER_FLAGS_H_

#include <string>
#include <variant>

namespace scnpg::server {

struct Flags {
  std::string listen = "127.0.0.1:7420";
  bool insecure = false;
  int workers = 0;
  std::string log_level = "info";
  // The server belongs to one client, and ends when its standard input does.
  bool is_private = false;
};

inline constexpr int kBadUsage = 2;

// Reads the command line and the SCNPG_* variables. After --help, --version or a mistake, it has
// printed what there is to say, and returns the status to exit with.
std::variant<Flags, int> ParseFlags(int argc, const char* const* argv);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_FLAGS_H_
