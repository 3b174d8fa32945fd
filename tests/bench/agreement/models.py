"""Multinomial, Cox and multi-response models beside glmnet, and Cox fits beside survival."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

import scnpg
from tests.bench.base import Array, Json, Matrix, say
from tests.bench.datasets import public
from tests.bench.models import cases
from tests.bench.models.checker import Checker
from tests.bench.models.model import Model, Ours, to_fit
from tests.bench.models.peers import Glmnet, coxph
from tests.bench.problem import Fit
from tests.bench.report import Report, power, yes_no

FOLDS = 5
STEPS = 15
THRESHOLD = 1e-18
# survival is slow to make curves for many rows.
CURVE_ROWS = 50
MEASURES = {
    "multinomial": ("deviance", "mse", "error-rate"),
    "squared": ("deviance", "mse"),
    "cox": ("deviance", "c-index"),
}
# The most by which each figure may differ.
BESIDE_GLMNET = {
    "Objectives": 1e-9,
    "Fitted values": 1e-5,
    "Curves": 1e-5,
    "Standard errors": 1e-5,
    "Predictions": 1e-5,
}
BESIDE_SURVIVAL = {"Objective": 1e-12, "Coefficients": 1e-7, "Concordance": 1e-12, "Survival": 1e-7}


def beside_glmnet(client: scnpg.Client, report: Report, lines: list[Json]) -> bool:
    report.heading("Several outputs and survival times, beside glmnet")
    report.text(
        f"Paths of {STEPS} values of λ on standardized data, cross-validated on the same {FOLDS} "
        f"folds by every measure. scnpg has its defaults and glmnet a threshold of "
        f"{power(THRESHOLD)}. Each figure is the largest difference over the largest value. Fitted "
        "values are those of all λ, and predictions are what each package gives at its best λ."
    )
    found = ((model, _glmnet_differences(client, model, ratio)) for model, ratio in _penalized())
    return _add_table(report, lines, BESIDE_GLMNET, found)


def beside_survival(client: scnpg.Client, report: Report, lines: list[Json]) -> bool:
    report.heading("Cox fits without a penalty, beside survival")
    report.text("Each figure is the largest difference over the largest value.")
    found = ((model, _survival_differences(client, model)) for model in _unpenalized())
    return _add_table(report, lines, BESIDE_SURVIVAL, found)


def _add_table(
    report: Report,
    lines: list[Json],
    limits: dict[str, float],
    found: Iterator[tuple[Model, list[float]]],
) -> bool:
    rows, verdicts = [], []
    for model, differences in found:
        title = f"{model.name}, {model.description}"
        title += f", {model.options['ties']}" if model.loss == "cox" else ""
        verdicts.append(bool(np.all(np.less_equal(differences, list(limits.values())))))
        rows.append([title, *(f"{each:.0e}" for each in differences), yes_no(verdicts[-1])])
        say(" ".join(rows[-1]))
        lines.append({"problem": title, **dict(zip(limits, differences, strict=True))})
    header = [f"{name}, to {power(limit)}" for name, limit in limits.items()]
    report.table(["Problem", *header, "Agree"], rows)
    return all(verdicts)


def _difference(ours: Matrix, theirs: Matrix) -> float:
    return float(np.abs(np.ravel(ours) - np.ravel(theirs)).max() / np.abs(theirs).max())


def _glmnet_differences(client: scnpg.Client, model: Model, ratio: float) -> list[float]:
    ours, glmnet, checker = Ours(client, model), Glmnet(model), Checker(model)
    # At lambda_max itself, rounding would decide among rows of equal risk.
    lambdas = checker.lambda_max * np.geomspace(0.8, ratio, STEPS)
    folds = model.folds(FOLDS)
    pairs = [
        (
            ours.run("cv", lambdas=lambdas, fold_ids=folds, measure=measure)[1],
            glmnet.solve(folds, lambdas, THRESHOLD, measure),
        )
        for measure in MEASURES[model.loss]
    ]

    def fitted(fit: Fit) -> Array:
        u = np.array([predictors for _, predictors in checker.predictors(fit)])
        return np.asarray(softmax(u, axis=2)) if model.loss == "multinomial" else u

    result, answer = pairs[0]
    fits = to_fit(0, result), answer.fit
    kind: Any = "probability" if model.loss == "multinomial" else "value"
    return [
        _difference(*map(checker.objectives, fits)),
        _difference(*map(fitted, fits)),
        max(_difference(result.cv_mean, answer.fit.curve) for result, answer in pairs),
        max(_difference(result.cv_se, answer.standard_errors) for result, answer in pairs),
        _difference(client.predict(result, model.x, type=kind), answer.predictions),
    ]


def _survival_differences(client: scnpg.Client, model: Model) -> list[float]:
    times = np.quantile(model.y, [0.1, 0.5, 0.9], method="lower")
    theirs, (_, ours) = coxph(model, times, CURVE_ROWS), Ours(client, model).run("solve", lambda_=0)
    curves = client.predict(ours, model.x, times=times, strata=model.options.get("strata"))
    return [
        _difference(ours.objective, -theirs.log_likelihood / len(model.y)),
        _difference(ours.coefficients, theirs.coefficients),
        _difference(ours.training_c_index, theirs.concordance),
        _difference(curves[:CURVE_ROWS], theirs.curves),
    ]


def _penalized() -> Iterator[tuple[Model, float]]:
    """Each with the share of lambda_max at which its path ends.

    None has intervals, because glmnet does not converge on those of cgd.
    """
    khan, yeast = _table("khan").to_numpy(), _table("yeast").to_numpy()
    for model, ratio in [
        (Model("khan", khan[:, 1:], khan[:, 0] - 1, "multinomial"), 0.05),
        (_weighted(cases.classes(400, 20, 3)), 0.01),
    ]:
        yield model, ratio
        yield replace(model, group_size=1), ratio
    yield Model("yeast", yeast[:, 18:], yeast[:, :18], "squared", 1), 0.05
    yield _weighted(cases.responses(100, 300, 3)), 0.05
    yield _sorlie(), 0.25
    yield _weighted(cases.tied_lifetimes(600, 30)), 0.01


def _unpenalized() -> Iterator[Model]:
    sorlie, generated = _sorlie(), cases.tied_lifetimes(2000, 10)
    random = np.random.default_rng(0)
    entry = np.floor(200 * generated.y * random.random(2000) ** 2) / 200
    models = [
        replace(sorlie, x=sorlie.x[:, :8]),
        _cgd(),
        generated.having(entry=entry, strata=random.integers(4, size=2000)),
    ]
    for model, ties in product(models, ("efron", "breslow")):
        yield model.having(ties=ties)
        yield _weighted(model).having(ties=ties)


def _weighted(model: Model) -> Model:
    """The weights have a mean of 1 in each fold.

    Otherwise glmnet would subtract Cox deviances whose weights it has scaled differently.
    """
    folds = model.folds(FOLDS)
    weights = np.random.default_rng(0).uniform(0.2, 3, len(folds))
    return model.having(weights=weights * (np.bincount(folds) / np.bincount(folds, weights))[folds])


def _table(name: str) -> Matrix:
    return pd.read_csv(public(f"models/{name}.csv"))


def _sorlie() -> Model:
    """Times are divided by the last, since glmnet mishandles ties from 256 on."""
    time, event, *_ = (cells := _table("sorlie").to_numpy()).T
    options = {"event": event, "ties": "breslow"}
    return Model("sorlie", cells[:, 2:], time / time.max(), "cox", options=options)


def _cgd() -> Model:
    table = _table("cgd")
    x = table[["age", "height", "weight", "steroids", "propylac"]].to_numpy(float)
    entry, time, event = table[["tstart", "tstop", "status"]].to_numpy(float).T
    options = {"event": event, "entry": entry, "strata": pd.factorize(table["hos.cat"])[0]}
    return Model("cgd", x, time, "cox", options=options)
