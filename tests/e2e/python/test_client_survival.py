"""The Cox loss: its lists, its scores, and the risks and survival that it predicts."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.special import logsumexp

import scnpg
from problems import generate

A, Y = generate(features=4)
TIME = np.exp(-Y)
ENTRY = TIME * np.random.default_rng(0).uniform(0, 0.5, len(Y))
EVENT = np.arange(len(Y)) % 4 > 0
SITE = np.where(np.arange(len(Y)) % 3 > 0, "north", "south")
FEATURES = pd.DataFrame(A, columns=list("abcd"))
TABLE = FEATURES.assign(time=TIME, died=EVENT.astype(int), start=ENTRY, site=SITE)
COLUMNS = {"target": "time", "event": "died", "entry": "start", "strata": "site"}
# For each row, the rows that are at risk at its time.
AT_RISK = (TIME[:, None] <= TIME) & (TIME[:, None] > ENTRY) & (SITE[:, None] == SITE)


def log_risk_sums(predictor):
    return logsumexp(np.where(AT_RISK, predictor, -np.inf), axis=1)


def test_the_lists_arrive_by_every_route(client):
    def loss(z):
        return np.sum((log_risk_sums(A @ z) - A @ z)[EVENT]) / len(A)

    best = minimize(loss, np.zeros(4), tol=1e-10)
    TABLE.to_csv("all.csv", index=False)
    lists = {name: TABLE[COLUMNS[name]] for name in ("event", "entry", "strata")}
    for name, values in lists.items():
        values.to_csv(f"{name}.txt", index=False, header=False)
    for data, y, options in [
        (A, TIME, {"event": EVENT, "entry": ENTRY, "strata": SITE}),
        (A, TIME, {"event": EVENT, "entry": ENTRY, "strata": SITE == "north"}),
        (A, TIME, {"event": np.where(EVENT, "yes", "no"), "entry": ENTRY, "strata": SITE}),
        (A, TIME, {name: f"{name}.txt" for name in lists}),
        (FEATURES, TABLE["time"], lists | {"strata": TABLE["site"].astype("category")}),
        (TABLE, None, COLUMNS),
        ("all.csv", None, COLUMNS),
    ]:
        result = client.solve(data, y, loss="cox", lambda_=0, **options)
        assert result.objective == approx(best.fun, abs=1e-10)
        assert result.coefficients == approx(best.x, abs=1e-4)
    again = client.solve(TABLE, loss="cox", lambda_=0, init=result, **COLUMNS)
    assert again.iterations <= 1


def test_ties_are_counted_as_asked(client):
    """At z = 0, three tied events have risk sets of 3, 2 and 1, or for Breslow 3, 3 and 3."""
    for ties, sizes in ((None, 6), ("efron", 6), ("breslow", 27)):
        result = client.solve(A[:3], [1, 1, 1], loss="cox", event=[1, 1, 1], ties=ties, lambda_=99)
        assert result.objective == approx(np.log(sizes) / 3)
    with pytest.raises(scnpg.InvalidInputError, match='ties goes only with loss="cox"'):
        client.solve(A, Y, ties="efron")


def test_a_saved_model_predicts_risk_and_survival(client, remote):
    result = client.solve(TABLE, loss="cox", lambda_=0.02, **COLUMNS)
    predictor = A @ result.coefficients
    assert client.predict(result, FEATURES) == approx(np.exp(predictor))

    times = [1.0, 0.25]
    steps = EVENT * np.exp(-log_risk_sums(predictor)) * (SITE[:, None] == SITE)
    survival = np.exp(-np.exp(predictor)[:, None] * (steps @ (TIME[:, None] <= times)))
    TABLE.to_csv("all.csv", index=False)
    result.model.save("ours.json")
    remote.run(f"result {result.job} --output theirs.json")
    for model, data, strata in [
        (result, TABLE, None),
        (result, FEATURES, SITE),
        ("ours.json", TABLE.rename(columns={"site": "place"}), "place"),
        ("theirs.json", "all.csv", None),
    ]:
        assert client.predict(model, data, times=times, strata=strata) == approx(survival)
    shell = remote.json("predict ours.json all.csv --times 1,0.25")
    assert np.array(shell["predictions"]) == approx(survival)
    assert json.loads(Path("ours.json").read_text())["version"] == 1
    with pytest.raises(scnpg.InvalidInputError, match="times is empty"):
        client.predict(result, TABLE, times=[])


def test_concordance_scores_rows_and_chooses_lambda(client):
    table = TABLE.drop(columns=["start", "site"])
    options = {"loss": "cox", "target": "time", "event": "died"}
    result = client.solve(table[:50], test=table[50:], **options)
    for rows, score in ((slice(50), result.training_c_index), (slice(50, 80), result.test_c_index)):
        risk = A[rows] @ result.coefficients
        pairs = EVENT[rows, None] & (TIME[rows, None] < TIME[rows])
        assert score == approx((risk[:, None] > risk)[pairs].mean())

    with pytest.warns(scnpg.FitWarning):
        best = client.cross_validate(
            table, measure="c-index", folds=3, lambdas=[9, 0.01], **options
        )
    assert (best.measure, best.lambda_min, best.cv_mean[0]) == ("c-index", 0.01, 0.5)
