"""Paths that are large enough for the solver's plans, and for results of many pieces."""

import json
import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import scnpg
from harness import SANITIZED


def violations(a, y, result, l1_ratio):
    """The largest KKT violation of a least-squares path, over lambda_max."""
    z = result.coefficient_path.T
    errors = a @ z + [each.intercept for each in result.solutions] - y[:, None]
    slopes = a.T @ errors / len(y) + result.lambdas * (1 - l1_ratio) * z
    kinks = result.lambdas * l1_ratio
    excess = np.where(z == 0, np.abs(slopes) - kinks, np.abs(slopes + kinks * np.sign(z)))
    return excess.max() / result.lambda_max


def test_a_ridge_path_of_several_pieces_has_every_coefficient_and_name(client, server, remote):
    random = np.random.default_rng(0)
    a, y = random.standard_normal((20, 2000)), random.standard_normal(20)
    frame = pd.DataFrame(a).add_prefix("gène ")
    result = client.path(frame, y, penalty="elastic-net", l1_ratio=0)
    assert violations(a, y, result, 0) < 1e-9
    assert {each.names for each in result.solutions[1:]} == {tuple(frame.columns)}

    printed = remote.json(f"result {result.job}")["solutions"][50]["coefficients"]
    assert [each["name"] for each in printed] == list(frame.columns)
    assert [each["value"] for each in printed] == result.solutions[50].values.tolist()
    served = json.loads(server.get(f"/api/v1/jobs/{result.job}/result")[1])
    assert served["solutions"][50]["coefficients"]["names"] == list(frame.columns)


def test_names_follow_features_that_leave_a_path_and_return(client):
    random = np.random.default_rng(1)
    a = random.standard_normal((30, 60)).cumsum(axis=1)
    result = client.path(pd.DataFrame(a).add_prefix("f"), random.standard_normal(30))
    supports = [set(each.support) for each in result.solutions]
    assert any(before - after for before, after in pairwise(supports))
    for each in result.solutions:
        assert each.names == tuple(f"f{j}" for j in each.support)


def test_a_large_sparse_support_is_exact(client):
    random = np.random.default_rng(2)
    words = (random.pareto(0.3, 30_000) % 4000).astype(int)
    a = sparse.csc_matrix((np.ones(30_000), (np.arange(30_000) % 1500, words)), (1500, 4000))
    y = random.standard_normal(1500)
    result = client.path(a, y)
    assert result.support_size > 400
    assert violations(a, y, result, 1) < 1e-9


@pytest.mark.skipif(SANITIZED, reason="the sanitizers take memory of their own")
def test_a_path_under_a_tight_memory_limit_is_as_exact_and_keeps_to_it(serve):
    random = np.random.default_rng(3)
    a = sparse.random(6000, 1500, density=0.1, format="csc", random_state=random)
    y = a @ random.standard_normal(1500) + random.standard_normal(6000)
    growth = {}
    for memory in ("2GB", "64MB"):
        server, _ = serve(f"--memory {memory} --max-dataset 1GB")
        process = Path("/proc", str(server.process.pid))

        def peak(process=process):
            return 1024 * int(re.findall(r"VmHWM:\s+(\d+)", (process / "status").read_text())[0])

        with scnpg.Client(server.address) as client:
            dataset = client.upload(a, y)
            client.solve(dataset, lambda_ratio=0.9)
            (process / "clear_refs").write_text("5")
            before = peak()
            result = client.path(dataset, count=40)
        growth[memory] = peak() - before
        assert violations(a, y, result, 1) < 1e-9
    assert growth["64MB"] < 48e6 < growth["2GB"]
