#ifndef SCNPG_SERVER_BASE_RANDOM_TEXT_H_
#define SCNPG_SERVER_BASE_RANDOM_TEXT_H_

#include <string>

namespace scnpg::server {

// Returns `digits` hexadecimal digits from the kernel's random generator, fit for use as a secret.
// `digits` may be at most 512.
std::string RandomHex(size_t digits);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_RANDOM_TEXT_H_
