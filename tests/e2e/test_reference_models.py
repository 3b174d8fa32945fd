"""Objectives on real data that a separate solver found, and mostly glmnet or survival too."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from problems import write_values

YEAST = ",".join(f"alpha{minutes}" for minutes in range(0, 120, 7))
COX = "--loss cox --target time --event status"
INTERVALS = (
    "--loss cox --target tstop --entry tstart --event status --strata hos.cat "
    "--drop id,treat,sex,inherit"
)


@pytest.mark.parametrize(
    ("name", "flags", "lam", "objective", "features"),
    [
        ("khan", "--target type --loss multinomial", 0.05, 0.4526432683, 26),
        ("khan", "--target type --loss multinomial --groups columns", 0.05, 0.3963156118, 34),
        ("yeast", f"--targets {YEAST} --groups columns", 0.1, 1.8107774759, 32),
        ("bardet", "--target y --groups fives.txt", 0.01, 0.0057844501, 55),
        ("sorlie", f"{COX} --ties breslow", 0.1, 1.3551259360, 14),
        ("sorlie", COX, 0.1, 1.3520466321, 14),
        ("cgd", INTERVALS, 0, 1.2519735233, 5),
        ("cgd", INTERVALS, 0.02, 1.2701868397, 3),
    ],
)
def test_reference_objectives(remote, public_data, name, flags, lam, objective, features):
    write_values("fives.txt", np.arange(100) // 5)
    data = public_data(f"models/{name}.csv")
    result = remote.json(f"solve {data} {flags} --penalty l1 --standardize --lambda {lam}")
    assert result["objective"] == approx(objective, abs=1e-8)
    assert len({entry["index"] for entry in result["coefficients"]}) == features


def test_printed_coefficients_give_the_predicted_classes(remote, public_data):
    train, test = public_data("models/khan.csv"), public_data("models/khan-test.csv")
    flags = "--target type --loss multinomial --standardize --lambda 0.05"
    result = remote.json(f"solve {train} {flags} --test {test}")

    rows = pd.read_csv(test)
    u = np.tile(result["intercepts"], (len(rows), 1))
    for entry in result["coefficients"]:
        u[:, entry["output"]] += entry["value"] * rows[entry["name"]].to_numpy()
    classes = np.array(result["outputs"], dtype=int)[u.argmax(axis=1)]
    assert sum(result["intercepts"]) == approx(0, abs=1e-10)
    assert result["test_accuracy"] == approx(np.mean(classes == rows["type"]))
    assert result["test_accuracy"] >= 0.9
