"""The benchmarks of scnpg. Run them with `tests/run bench`."""

import os

# Every peer gets one thread. Numerical libraries read these as they load, so they come first.
for _library in ("MKL", "NUMBA", "OMP", "OPENBLAS", "RAYON"):
    os.environ[f"{_library}_NUM_THREADS"] = "1"
