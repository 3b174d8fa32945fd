"""The time of one pass over a matrix, which no solver that reads its data can beat by much."""

import numpy as np
from scipy import sparse

from tests.bench.base import BUILD, Matrix, run_program


def product_seconds(x: Matrix) -> float:
    """The time of A'r by Eigen in double precision, for a matrix with the pattern of `x`."""
    pattern = [x.indptr, x.indices] if sparse.issparse(x) else []
    feed = np.concatenate([x.shape, *pattern]).astype(np.int32).tobytes()
    return float(run_program(BUILD / "tests" / "eigen_product", feed=feed))
