#include "server/base/random_text.h"

#include <unistd.h>

#include <cstdlib>

#include "absl/strings/escaping.h"

namespace scnpg::server {

std::string RandomHex(size_t digits) {
  std::string bytes((digits + 1) / 2, '\0');
  // It cannot fail on a kernel since 3.17, and a secret of zeros would be worse than no server.
  if (getentropy(bytes.data(), bytes.size()) != 0) std::abort();
  return absl::BytesToHexString(bytes).substr(0, digits);
}

}  // namespace scnpg::server
