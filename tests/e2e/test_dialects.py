"""However a table is written, and whichever client sends it, the fit is the same."""

import os
import warnings
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from sklearn.linear_model import Lasso

import scnpg
from dialects import CONTAINERS, FORMATS, draw
from harness import parse_json
from routes import call, fit, upload, upload_rows

LAMBDA = 0.05
ROUNDS = int(os.environ.get("DIALECT_ROUNDS", "2"))


def flags_of(options):
    given = {name.replace("_", "-"): value for name, value in options.items() if value}
    return " ".join(f"--{k}" if value is True else f"--{k}={value}" for k, value in given.items())


def message_of(options):
    file = {name: options[name] for name in ("target", "transpose") if name in options}
    if "missing" in options:
        file["missing"] = f"MISSING_{options['missing'].upper()}"
    if "missing_words" in options:
        file["dialect"] = {"missing_words": [options["missing_words"]]}
    return file


def check(case, server, remote, client):
    Path("data").write_bytes(case.content)
    result = remote.json(f"solve data --lambda {LAMBDA} {flags_of(case.options)} --output m.json")
    coefficients = {entry["name"]: entry["value"] for entry in result["coefficients"]}
    fitted = result["intercept"] + sum(x * case.features[k] for k, x in coefficients.items())

    matrix = np.column_stack(list(case.features.values()))
    peer = Lasso(LAMBDA, tol=1e-13, max_iter=10**6).fit(matrix, case.response)
    assert result["feature_count"] == len(case.features)
    assert fitted == approx(peer.predict(matrix), abs=1e-4)

    in_python = client.solve("data", lambda_=LAMBDA, **case.options)
    assert (in_python.objective, in_python.intercept) == (result["objective"], result["intercept"])

    data = {"id": upload(server, "data", {"file": message_of(case.options)})["id"]}
    job = fit(server, dataset=data, problem={"lambda": LAMBDA})["id"]
    assert (
        call(server, f"GET /jobs/{job}/model")["coefficients"]
        == (parse_json(Path("m.json").read_text())["coefficients"])
    )

    # No option is given again.
    predictions = remote.json("predict m.json data")["predictions"]
    assert predictions == approx(fitted, rel=1e-12, abs=1e-12)
    assert np.mean((predictions - case.response) ** 2) == approx(result["training_mse"], rel=1e-12)
    in_python.model.save("python.json")
    assert client.predict(scnpg.Model.load("python.json"), "data").tolist() == predictions
    request = upload_rows(server, "data", {"job_id": job})
    assert call(server, "POST /predictions", request)["predictions"] == predictions


@pytest.mark.parametrize("kind", FORMATS)
def test_every_client_finds_the_fit_and_predicts_the_training_file(server, remote, kind):
    seeds = range(FORMATS.index(kind), ROUNDS * len(FORMATS) * len(CONTAINERS), len(FORMATS))
    with scnpg.Client(server.address) as client, warnings.catch_warnings():
        # The features' scales differ on purpose.
        warnings.filterwarnings("ignore", ".*scales differ")
        for seed in seeds:
            print("seed", seed)
            check(draw(seed), server, remote, client)
