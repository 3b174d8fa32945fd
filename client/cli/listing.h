// Lists as text for people. It is safe for a terminal.

#ifndef SCNPG_CLIENT_CLI_LISTING_H_
#define SCNPG_CLIENT_CLI_LISTING_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "scnpg/v1/service.pb.h"

namespace scnpg::cli {

// What a list shows of a job: its answer, or until it has one its latest iteration. A stability
// selection has no model to show.
struct Standing {
  double objective;
  double kkt;
  int64_t support_size;
};
std::optional<Standing> StandingOf(const v1::Job& job);

// Such as "4711 on node1,node2". Empty for a job that was not sent to Slurm.
std::string Whereabouts(const v1::Job& job);

// The line above the result of one of several jobs.
std::string JobHeading(const v1::Job& job);

std::string JobsTable(std::span<const v1::Job> jobs);
std::string DatasetsTable(std::span<const v1::Dataset> datasets);
std::string StatusTable(const v1::ServerStatus& status);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_LISTING_H_
