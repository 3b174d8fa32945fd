// Checks a data folder for damage.

#ifndef SCNPG_SERVER_STORE_INSPECTION_H_
#define SCNPG_SERVER_STORE_INSPECTION_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/data_folder.h"
#include "server/store/database.h"

namespace scnpg::server {

struct Inspection {
  // One sentence for each fault.
  std::vector<std::string> faults;
  int64_t jobs = 0;
  int64_t datasets = 0;
  // False for a catalogue that has no checksums yet, of which only the structure was checked.
  bool sealed = true;
};

// Reads all of a data folder, which a server may be using, and changes nothing. Damage is listed in
// the result. An error means that the folder could not be checked.
absl::StatusOr<Inspection> InspectDataFolder(const std::filesystem::path& folder,
                                             const char* catalogue = DataFolder::kCatalogue);

// Opens a catalogue to read it, even on a full disk. Returns DAMAGED if it is missing or empty.
absl::StatusOr<Database> OpenToRead(const std::filesystem::path& catalogue);

// The steps of an inspection, which backups and recoveries use too. InspectJob and
// InspectDescription need a catalogue whose records have checksums.
absl::Status InspectJob(Database& database, int64_t job);
absl::Status InspectDescription(Database& database, const std::string& id);
// The faults in the catalogue's own structure, and the files in `datasets` that it lacks.
absl::StatusOr<std::vector<std::string>> InspectLists(const std::filesystem::path& datasets,
                                                      Database& database);
// Returns the path of a dataset's undamaged file in the folder `datasets`. A crash may have left
// that file as a draft.
absl::StatusOr<std::filesystem::path> SoundFileOf(const std::filesystem::path& datasets,
                                                  const std::string& id);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_INSPECTION_H_
