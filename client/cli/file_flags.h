#ifndef SCNPG_CLIENT_CLI_FILE_FLAGS_H_
#define SCNPG_CLIENT_CLI_FILE_FLAGS_H_

#include "client/cli/flags.h"
#include "scnpg/v1/file.pb.h"

namespace scnpg::cli {

// The flags that say what a table's columns are for.
void AddColumnFlags(CLI::App& command, v1::DataFile& file);

// The flags that override what the server finds from a file's content, and --missing.
void AddFormatFlags(CLI::App& command, v1::DataFile& file);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_FILE_FLAGS_H_
