"""Quadratic forms from Python."""

import re
from pathlib import Path

import numpy as np
from pytest import approx
from scipy import sparse

import scnpg
from harness import SANITIZED
from problems import generate


def test_summary_statistics_give_the_lasso(client):
    a, y = generate(rows=20, features=50)
    result = client.solve(a.T @ a / 20, a.T @ y / 20, loss="quadratic", lambda_=0.02)
    expected = client.solve(a, y, intercept=False, lambda_=0.02)
    assert result.coefficients == approx(expected.coefficients, abs=1e-7)


def test_a_million_rows_take_memory_in_proportion_to_their_entries(serve):
    size = 1_000_000
    q = sparse.diags([-1.0, 2.1, -1.0], [-1, 0, 1], shape=(size, size), format="csr")
    b = np.random.default_rng(0).standard_normal(size)
    server, _ = serve()
    with scnpg.Client(server.address) as client:
        result = client.solve(q, b, loss="quadratic", lambda_=2)

    x = result.coefficients
    slopes = q @ x - b
    assert np.where(x == 0, np.abs(slopes) - 2, np.abs(slopes + 2 * np.sign(x))).max() < 1e-8
    assert np.count_nonzero(x) > 10_000
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    peak = 1024 * int(re.search(r"VmHWM:\s+(\d+)", status)[1])
    assert SANITIZED or peak < 200 * q.nnz
