#ifndef SCNPG_SERVER_HTTP_DASHBOARD_FILES_H_
#define SCNPG_SERVER_HTTP_DASHBOARD_FILES_H_

#include <span>
#include <string_view>

namespace scnpg::server {

struct DashboardFile {
  std::string_view name;
  std::string_view content;
};

// What client/dashboard was bundled into. embed.cmake writes the definition.
std::span<const DashboardFile> DashboardFiles();

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_DASHBOARD_FILES_H_
