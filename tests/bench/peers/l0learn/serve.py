"""The other end of the session: answers each problem with the coefficients of its paths."""

import sys
from typing import Any

import l0learn
import numpy as np

# Its own grid skips many sizes, so a fine one is tried too. It scales the response, and the first
# feature enters below a lambda of 0.5.
FINE = {
    "lambda_grid": [np.geomspace(0.5, 1e-6, 150).tolist()],
    "num_lambda": None,
    "num_gamma": None,
}
# The support can shrink again further down a path.
OVERSHOOT = 4


def receive() -> Any:
    header = sys.stdin.buffer.read(8)
    if not header:
        sys.exit()
    return np.frombuffer(sys.stdin.buffer.read(8 * int(np.frombuffer(header)[0]))).copy()


def main() -> None:
    while True:
        rows, largest, intercept = map(int, receive())
        x, y = receive().reshape((rows, -1), order="F"), receive()
        settings = {"algorithm": "CDPSI", "intercept": bool(intercept)}
        settings["max_support_size"] = min(largest + OVERSHOOT, x.shape[1])
        fits = [l0learn.fit(x, y, **settings, **grid) for grid in ({}, FINE)]
        values = np.vstack([fit.coeffs[0].toarray().T for fit in fits]).ravel()
        sys.stdout.buffer.write(np.append(len(values), values).tobytes())
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
