#include "server/folder_tools.h"

#include <iostream>
#include <string>
#include <vector>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/store/backup.h"
#include "server/store/inspection.h"
#include "server/store/recovery.h"

namespace scnpg::server {
namespace {

void Print(const std::vector<std::string>& lines) {
  for (const std::string& line : lines) std::cout << line << '\n';
  std::cout << std::flush;
}

}  // namespace

absl::Status BackUp(const Flags& flags) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> faults,
                         CopyDataFolder(flags.service.data_folder, flags.backup));
  if (faults.empty()) {
    std::cout << "The backup is complete. It holds no settings, tokens or certificates.\n";
    return absl::OkStatus();
  }
  Print(faults);
  return Error(
      Reason::kDamaged,
      "the data folder is damaged, with %s, so the copy's catalogue is left under the name "
      "%s; keep an earlier backup. The first fault is in %s",
      Counted(std::ssize(faults), "fault"), kDraftCatalogue, faults[0]);
}

absl::Status Check(const Flags& flags) {
  SCNPG_ASSIGN_OR_RETURN(const Inspection found, InspectDataFolder(flags.service.data_folder));
  Print(found.faults);
  if (!found.faults.empty()) {
    return Error(Reason::kDamaged,
                 "the data folder is damaged, with %s. Upload a damaged dataset again, and delete "
                 "a damaged job. For anything else, %s",
                 Counted(std::ssize(found.faults), "fault"), kWaysToRecover);
  }
  std::cout << "No damage was found in " << Counted(found.jobs, "job") << " and "
            << Counted(found.datasets, "dataset") << ".\n";
  if (!found.sealed) {
    std::cout << "The jobs have no checksums until this release first serves the folder.\n";
  }
  return absl::OkStatus();
}

absl::Status Recover(const Flags& flags) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> done,
                         RecoverDataFolder(flags.service.data_folder));
  Print(done);
  return absl::OkStatus();
}

}  // namespace scnpg::server
