// Lists as text for people. It is safe for a terminal.

#ifndef SCNPG_CLIENT_CLI_LISTING_H_
#define SCNPG_CLIENT_CLI_LISTING_H_

#include <span>
#include <string>

#include "scnpg/v1/service.pb.h"

namespace scnpg::cli {

std::string JobsTable(std::span<const v1::Job> jobs);
std::string DatasetsTable(std::span<const v1::Dataset> datasets);
std::string StatusTable(const v1::ServerStatus& status);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_LISTING_H_
