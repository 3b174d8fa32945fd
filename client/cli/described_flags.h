// Flags that take their help, defaults and choices from the API's description of their option.

#ifndef SCNPG_CLIENT_CLI_DESCRIBED_FLAGS_H_
#define SCNPG_CLIENT_CLI_DESCRIBED_FLAGS_H_

#include <string>

#include "client/cli/flags.h"
#include "google/protobuf/message.h"

namespace scnpg::cli {

// `value` stands for the flag's value in the help. By default it follows from the option's type.
Flag Described(const std::string& option, const std::string& value = "");

// Adds a flag that sets the option's field, which must lie below `root` and be no message.
CLI::Option* AddField(FlagGroup& flags, const std::string& option, google::protobuf::Message& root,
                      const std::string& value = "");

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_DESCRIBED_FLAGS_H_
