"""Estimators for scikit-learn. They fit on a server and predict without one."""

import contextlib
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import issparse
from scipy.special import expit, log_expit, softmax
from sklearn import exceptions
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils import check_array, check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from scnpg._client import Client
from scnpg._errors import ConvergenceWarning, Error, InvalidInputError, warn
from scnpg._frames import Frame
from scnpg._options import Column, Groups, Options
from scnpg._results import Result
from scnpg._vectors import check_index
from scnpg._wording import terms

_Array = NDArray[np.float64]
# The parameter that shapes each penalty. A search may set them all, and the others are ignored.
_SHAPES = {
    "elastic-net": "l1_ratio",
    "sparse-group": "l1_ratio",
    "l1-minus-l2": "mu",
    "mcp": "gamma",
    "scad": "gamma",
    "lp": "power",
    "log-sum": "epsilon",
}
# The parameter for each of the client's options. No advice may name the other options.
_PARAMETERS = {
    "lambda_": "alpha",
    "intercept": "fit_intercept",
    "nonnegative": "positive",
    "max_iterations": "max_iter",
    "seed": "random_state",
    "weights": "sample_weight",
    **{name: name for name in ("penalty", "groups", "standardize", "tol", "restarts", "threads")},
    **{name: name for name in ("ridge", "relax", "max_support", "unpenalized", "search")},
    **{shape: shape for shape in _SHAPES.values()},
}
_SPARSE = ("csr", "csc")


# A dataclass keeps each default in the class too, where a pickle from before a parameter finds it.
@dataclass(eq=False, repr=False)
class _SparseModel(BaseEstimator):  # type: ignore[misc]
    alpha: float = 0.01
    _: KW_ONLY
    penalty: str = "l1"
    l1_ratio: float | None = None
    mu: float | None = None
    gamma: float | None = None
    power: float | None = None
    epsilon: float | None = None
    ridge: float = 0.0
    relax: float = 0.0
    max_support: int | None = None
    unpenalized: Column | Sequence[Column] | None = None
    groups: Groups | None = None
    fit_intercept: bool = True
    standardize: bool = False
    positive: bool = False
    tol: float = 1e-12
    max_iter: int = 10_000
    search: bool = True
    restarts: int = 0
    random_state: Any = 0
    threads: int = 1
    server: str | None = None

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _lambda(self) -> float | None:
        """`max_support` takes the place of `alpha`, whose default would drop features unasked."""
        if self.max_support is None:
            return self.alpha
        if self.alpha not in (None, 0, _SparseModel.alpha):
            text = f"alpha={self.alpha} is ignored, since max_support takes its place"
            warn(UserWarning(f"{text}; to shrink the coefficients, use ridge"))
        return None

    def _fit_each(
        self, x: Any, problems: Iterable[tuple[ArrayLike, Options]], sample_weight: Any
    ) -> list[Result]:
        """Each problem is a response and its own options."""
        options: Any = {
            "lambda_": self._lambda(),
            "penalty": self.penalty,
            "ridge": self.ridge,
            "relax": self.relax or None,
            "max_support": self.max_support,
            "unpenalized": self.unpenalized,
            "groups": self.groups,
            "intercept": self.fit_intercept,
            "standardize": self.standardize,
            "nonnegative": self.positive,
            "tol": self.tol,
            "max_iterations": self.max_iter,
            "search": self.search,
            "restarts": self.restarts,
            "seed": check_random_state(self.random_state).randint(2**31),
            "threads": self.threads,
            "weights": _weights(sample_weight, x.shape[0]),
            "name": type(self).__name__,
        }
        if shape := _SHAPES.get(str(self.penalty).replace("_", "-")):
            options[shape] = getattr(self, shape)
        by_name = self.groups is not None or self.unpenalized is not None
        if by_name and hasattr(self, "feature_names_in_") and not issparse(x):
            # The server matches these to the features by name, so it needs the names.
            x = Frame(names=self.feature_names_in_.tolist(), columns=x.T)

        with (
            terms(_PARAMETERS, absent=Options.__annotations__),
            Client(self.server) as client,
            contextlib.ExitStack() as cleanup,
        ):
            jobs = []
            for y, own in problems:
                jobs.append(client.submit(x, y, **options, **own))
                # This also cancels a job that an interruption leaves unfinished.
                cleanup.callback(_forget, jobs[-1].delete)
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                results = [job.result() for job in jobs]
        for result in results:
            if result.termination != "converged":
                warnings.warn(result.message, exceptions.ConvergenceWarning, stacklevel=3)
        self.n_iter_ = max(result.iterations for result in results)
        return results

    def _predictor(self, x: Any) -> _Array:
        check_is_fitted(self)
        _refuse_masked("X", x)
        x = validate_data(self, x, accept_sparse=_SPARSE, reset=False)
        return np.asarray(x @ self.coef_.T + self.intercept_)


def _refuse_masked(name: str, values: Any) -> None:
    """scikit-learn would use the numbers that lie under the mask."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        remedy = "fill them in, or leave out their rows"
        raise InvalidInputError(f"{name} has masked values; {remedy}", field=name, remedy=remedy)


def _check_rows(x: Any, **lists: Any) -> None:
    _refuse_masked("X", x)
    for name, values in lists.items():
        _refuse_masked(name, values)
        check_index(name, values, x)


def _forget(delete: Any) -> None:
    with contextlib.suppress(Error):
        delete()


def _weights(sample_weight: Any, rows: int) -> _Array | None:
    if sample_weight is None:
        return None
    if np.isscalar(sample_weight):
        sample_weight = np.full(rows, sample_weight)
    weights: _Array = check_array(
        sample_weight, ensure_2d=False, dtype=float, input_name="sample_weight"
    )
    if weights.shape != (rows,):
        raise ValueError(f"sample_weight has the shape {weights.shape}, but there are {rows} rows")
    if not weights.any():
        raise ValueError("every sample weight is zero")
    return weights


class SparseRegressor(RegressorMixin, _SparseModel):  # type: ignore[misc]
    """Least squares under a sparse penalty: |y - Xw - b|^2 / (2 rows) + penalty(w).

    With the default penalty it is `Lasso(alpha)`. `penalty` and its shapes are those of the command
    line. `server` is an address; by default it is SCNPG_SERVER, or a private server for each fit.
    With `penalty="l0"`, `max_support` asks for the best subset of at most so many features, and
    `alpha` is then ignored.

    A `y` of several columns sums the loss over them, and `coef_` has a row for each. With
    `groups="columns"` that is `MultiTaskLasso(alpha)`.
    """

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        _check_rows(X, y=y, sample_weight=sample_weight)
        # A single column is flattened, with scikit-learn's warning.
        several = np.asarray(y).shape[1:] > (1,)
        X, y = validate_data(
            self, X, y, accept_sparse=_SPARSE, y_numeric=True, multi_output=several
        )
        (result,) = self._fit_each(X, [(y, {"loss": "squared"})], sample_weight)
        self.coef_ = result.coefficients
        self.intercept_ = result.intercepts if several else result.intercept
        return self

    def predict(self, X: Any) -> _Array:
        return self._predictor(X)


@dataclass(eq=False, repr=False, kw_only=True)
class SparseClassifier(ClassifierMixin, _SparseModel):  # type: ignore[misc]
    """Logistic regression under a sparse penalty: the mean logistic loss + penalty(w).

    With more than two classes it fits each against the rest, or with `multinomial` all together
    under the multinomial loss. Its other parameters are the regressor's.
    """

    multinomial: bool = False
    # Whether the last fit had the multinomial loss. The parameter may have changed since.
    _is_joint = False

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        _check_rows(X, y=y, sample_weight=sample_weight)
        X, y = validate_data(self, X, y, accept_sparse=_SPARSE)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        count = len(self.classes_)
        if count < 2:
            raise ValueError(f"y has only one class, {self.classes_[0]!r}, and two are needed")
        self._is_joint = bool(self.multinomial) and count > 2
        if self._is_joint:
            (result,) = self._fit_each(X, [(codes, {"loss": "multinomial"})], sample_weight)
            self.coef_, self.intercept_ = result.coefficients, result.intercepts
            return self
        # All fits share one dataset, and differ in the label that counts as positive.
        problems: list[tuple[ArrayLike, Options]] = [
            (codes, {"positive": code}) for code in ([1] if count == 2 else range(count))
        ]
        results = self._fit_each(X, problems, sample_weight)
        self.coef_ = np.array([result.coefficients for result in results])
        self.intercept_ = np.array([result.intercept for result in results])
        return self

    def decision_function(self, X: Any) -> _Array:
        """The log-odds of the second class, or the linear predictor of each class."""
        scores = self._predictor(X)
        return scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: Any) -> NDArray[Any]:
        scores = self.decision_function(X)
        return np.asarray(
            self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)]
        )

    def predict_proba(self, X: Any) -> _Array:
        scores = self.decision_function(X)
        if scores.ndim == 1:
            return np.column_stack([expit(-scores), expit(scores)])
        return np.asarray(softmax(scores if self._is_joint else log_expit(scores), axis=1))
