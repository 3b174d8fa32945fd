// The random problems of the paper's experiments, with its sizes as defaults. A seed gives the same
// draws on every platform.

#ifndef SCNPG_SOLVER_SYNTHETIC_SYNTHETIC_H_
#define SCNPG_SOLVER_SYNTHETIC_SYNTHETIC_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/matrix.h"

namespace scnpg {

struct SyntheticData {
  Matrix features;
  std::vector<double> response;
  // The signal that `response` measures, one value for each feature; empty if there is none.
  std::vector<double> signal;
};

// Noiseless measurements of a sparse signal.
struct RecoveryShape {
  int64_t rows = 64;
  int64_t features = 1024;
  int64_t nonzeros = 6;
  // Divides the matrix by its spectral norm.
  bool normalize = true;
};

// Rows from N(0, (1 - correlation) I + correlation 11').
struct GaussSpec {
  RecoveryShape shape;
  double correlation = 0.1;
};

// Columns cos(2 pi w j / oversampling) / sqrt(rows) for j = 1, 2, ..., with w uniform on [0, 1].
struct OdctSpec {
  RecoveryShape shape;
  double oversampling = 10;
};

// Two classes of equal size. A row's features are drawn from N(v, 1), with v uniform on [0, 1] for
// the label +1 and on [-1, 0] for -1.
struct LogisticSpec {
  int64_t rows = 40;
  int64_t features = 400;
};

// Each of these takes up to 16 bytes for each of the rows * features entries, which a caller may
// want to cap.
absl::StatusOr<SyntheticData> Generate(const GaussSpec& spec, uint64_t seed);
absl::StatusOr<SyntheticData> Generate(const OdctSpec& spec, uint64_t seed);
absl::StatusOr<SyntheticData> Generate(const LogisticSpec& spec, uint64_t seed);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SYNTHETIC_SYNTHETIC_H_
