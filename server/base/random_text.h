#ifndef SCNPG_SERVER_BASE_RANDOM_TEXT_H_
#define SCNPG_SERVER_BASE_RANDOM_TEXT_H_

#include <string>

namespace scnpg::server {

// That many hexadecimal digits from the kernel's generator, fit for a secret. At most 512.
std::string RandomHex(size_t digits);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_RANDOM_TEXT_H_
