"""glmnet, survival and adelie on these models. Only the call that solves is timed."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse

from tests.bench.base import Array, Json, Matrix
from tests.bench.datasets import standardize
from tests.bench.models.model import Model
from tests.bench.peers.contender import UNLIMITED, timed
from tests.bench.peers.session import Session
from tests.bench.problem import Fit

FAMILIES = {"squared": "mgaussian", "multinomial": "multinomial", "cox": "cox"}
# By our names, in the order of glmnet.R.
MEASURES = ("deviance", "mse", "error-rate", "c-index")


def _session(script: str, model: Model, *arguments: str) -> Session:
    session = Session(Path(__file__).with_name(script), *arguments)
    session.send([len(model.y)], model.x.ravel("F"), model.targets.ravel("F"), model.weights)
    session.send(model.y if model.loss == "cox" else [])
    session.send(*(model.options.get(name, []) for name in ("entry", "strata")))
    return session


@dataclass(frozen=True)
class GlmnetAnswer:
    fit: Fit
    # Both are empty without folds. The predictions are those of the best lambda.
    standard_errors: Array
    predictions: Array


class Glmnet:
    def __init__(self, model: Model) -> None:
        self._features, self._outputs = model.x.shape[1], model.targets.shape[1]
        grouping = "grouped" if model.group_size else "ungrouped"
        self._session = _session("glmnet.R", model, FAMILIES[model.loss], grouping)

    def solve(
        self,
        folds: Matrix = (),
        lambdas: Matrix = (),
        threshold: float = 0,
        measure: str = "deviance",
    ) -> GlmnetAnswer:
        """Without `lambdas`, glmnet has its defaults."""
        self._session.send(lambdas, [threshold], np.add(folds, 1), [MEASURES.index(measure) + 1])
        seconds, intercepts, starts, indices, values, grid, curve, errors, predictions = (
            self._session.receive() for _ in range(9)
        )
        shape = (len(grid), self._outputs * self._features)
        coefficients = sparse.csr_matrix((values, indices, starts), shape)
        intercepts = np.resize(intercepts, (len(grid), self._outputs))
        fit = Fit(float(seconds[0]), coefficients, intercepts, curve, grid)
        return GlmnetAnswer(fit, errors, predictions.reshape(self._outputs, -1).T)


@dataclass(frozen=True)
class CoxAnswer:
    coefficients: Array
    log_likelihood: float
    concordance: float
    # For each of the first rows, the probability of surviving past each time.
    curves: Array


def coxph(model: Model, times: Array, rows: int) -> CoxAnswer:
    session = _session("survival.R", model, model.options["ties"])
    session.send(times, [rows])
    coefficients, likelihood, concordance, curves = (session.receive() for _ in range(4))
    return CoxAnswer(coefficients, likelihood[0], concordance[0], curves.reshape(-1, len(times)))


def adelie_path(model: Model, lambdas: Array) -> Callable[[float, float], Fit]:
    """Its solver for a tolerance. It gets the data standardized, and cannot be cut short."""
    import adelie  # Only the cases that need it should fail without it.

    x, centre, scale = standardize(model.x)
    family = (adelie.glm.gaussian if model.loss == "squared" else adelie.glm.binomial)(model.y)
    starts = np.arange(0, x.shape[1], model.group_size)
    settings: Json = {"groups": starts, "lmda_path": lambdas}
    settings |= {"max_iters": UNLIMITED, "early_exit": False, "progress_bar": False}
    matrix = adelie.matrix.dense(x)

    def solve(tolerance: float, _cap: float) -> Fit:
        limits: Json = {
            "tol": tolerance,
            "irls_tol": tolerance,
            "newton_tol": min(tolerance, 1e-12),
        }
        seconds, state = timed(adelie.grpnet, matrix, family, **limits, **settings)
        fit = Fit.of(seconds, state.betas, state.intercepts).in_own_units(centre, scale, lambdas)
        return Fit(seconds, fit.coefficients, fit.intercepts[:, None], None, lambdas)

    return solve
