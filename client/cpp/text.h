// Text that comes from users and their files, and may hold any bytes.

#ifndef SCNPG_CLIENT_CPP_TEXT_H_
#define SCNPG_CLIENT_CPP_TEXT_H_

#include <string>

#include "absl/strings/string_view.h"

namespace scnpg::client {

// Whether `text` may go into a string field of a message.
bool IsUtf8(absl::string_view text);

// Returns UTF-8 that cannot steer a terminal. Bytes that are not UTF-8, control characters and the
// marks that reverse the direction of writing are spelled out, as in \x1b.
std::string Printable(absl::string_view text);

// The system's words for a value of errno.
std::string ErrorText(int error_number);

}  // namespace scnpg::client

#endif  // SCNPG_CLIENT_CPP_TEXT_H_
