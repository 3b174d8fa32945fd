#ifndef SCNPG_CLIENT_CLI_SYNTHETIC_H_
#define SCNPG_CLIENT_CLI_SYNTHETIC_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "scnpg/v1/dataset.pb.h"

namespace scnpg::cli {

inline constexpr absl::string_view kSyntheticPrefix = "synthetic:";

// Reads synthetic:NAME[,key=value...]. `seed` holds unless a key sets another.
absl::StatusOr<v1::SyntheticDataset> ParseSynthetic(absl::string_view text, uint64_t seed);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_SYNTHETIC_H_
