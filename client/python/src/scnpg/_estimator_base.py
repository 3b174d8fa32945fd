"""What all estimators have in common. They fit on a server and predict without one."""

import contextlib
import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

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
from scnpg._errors import ConvergenceWarning, Error, InvalidInputError
from scnpg._frames import Frame
from scnpg._options import Column, Groups, Options
from scnpg._results import Result
from scnpg._shared import shared_server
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


# A dataclass keeps each default in the class too, so an older pickle gains the newer parameters.
@dataclass(eq=False, repr=False, kw_only=True)
class SparseModel(BaseEstimator):  # type: ignore[misc]
    #: Any of the client's penalties. The next five parameters are their shapes, and those of other
    #: penalties are ignored.
    penalty: str = "l1"
    l1_ratio: float | None = None
    mu: float | None = None
    gamma: float | None = None
    power: float | None = None
    epsilon: float | None = None
    #: Adds ridge |w|^2 / 2 to any penalty.
    ridge: float = 0.0
    #: Moves the coefficients this far towards the unpenalized refit on their support.
    relax: float = 0.0
    #: With `penalty="l0"`, asks for the best subset of at most so many features or groups. One
    #: class against the rest has that limit for each class.
    max_support: int | None = None
    #: Features that are always in the model: a frame's names, or "x0", "x1" and so on.
    unpenalized: Column | Sequence[Column] | None = None
    #: Features that enter together. Labels by name need a frame of dense columns as `X`.
    groups: Groups | None = None
    fit_intercept: bool = True
    standardize: bool = False
    #: Keeps the coefficients non-negative.
    positive: bool = False
    #: The client's `tol`.
    tol: float = 1e-12
    #: The client's `max_iterations`.
    max_iter: int = 10_000
    #: False keeps the first minimum of a nonconvex problem.
    search: bool = True
    restarts: int = 0
    random_state: Any = 0
    threads: int = 1
    #: An address. The default is SCNPG_SERVER, or else a private server that the estimators of a
    #: process share. The token and TLS come from the variables, so no pickle holds them.
    server: str | None = None

    _task: ClassVar[Literal["solve", "cv"]] = "solve"
    _terms: ClassVar[dict[str, str]] = _PARAMETERS

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _shape(self) -> str | None:
        """The parameter that shapes its penalty."""
        return _SHAPES.get(str(self.penalty).replace("_", "-"))

    def _fit_each(
        self, x: Any, problems: Iterable[tuple[ArrayLike, Options]], sample_weight: Any
    ) -> list[Result]:
        """Each problem is a response and its own options."""
        for name in ("fit_intercept", "standardize", "positive", "search"):
            # The string "False" would count as true.
            if isinstance(value := getattr(self, name), str):
                raise InvalidInputError(f"{name} is {value!r}, but must be a bool", field=name)
        options: Any = {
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
        if shape := self._shape():
            options[shape] = getattr(self, shape)
        data_bytes = 2 * x.data.nbytes if issparse(x) else x.nbytes
        by_name = self.groups is not None or self.unpenalized is not None
        if by_name and hasattr(self, "feature_names_in_") and not issparse(x):
            # The server matches these to the features by name, so it needs the names.
            x = Frame(names=self.feature_names_in_.tolist(), columns=x.T)

        with terms(self._terms, absent=Options.__annotations__), contextlib.ExitStack() as cleanup:
            named = self.server or os.environ.get("SCNPG_SERVER")
            if named:
                client = cleanup.enter_context(Client(self.server))
            else:
                client = shared_server.client_for(data_bytes)
            jobs = []
            for y, own in problems:
                jobs.append(client.submit(x, y, task=self._task, **(options | own)))
                # Either cancels a job that an interruption leaves unfinished. The shared server
                # forgets its jobs when it is replaced.
                cleanup.callback(_forget, jobs[-1].delete if named else jobs[-1].cancel)
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                results = [job.result() for job in jobs]
            if not named:
                cleanup.pop_all()
        for result in results:
            # A cross-validation that chose nothing ends in an error, which says why.
            chose_nothing = self._task == "cv" and result.index_min is None
            if result.termination != "converged" and not chose_nothing:
                warnings.warn(result.message, exceptions.ConvergenceWarning, stacklevel=4)
        self.n_iter_ = max(result.iterations for result in results)
        return results

    def _predictor(self, x: Any) -> _Array:
        check_is_fitted(self)
        _refuse_masked("X", x)
        x = validate_data(self, x, accept_sparse=_SPARSE, reset=False)
        return np.asarray(x @ self.coef_.T + self.intercept_)


def _refuse_masked(name: str, values: Any) -> None:
    """Refuses masked arrays, of which scikit-learn would use the numbers under the mask."""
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


class Regressor(RegressorMixin, SparseModel):  # type: ignore[misc]
    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    def _validate(self, x: Any, y: ArrayLike, sample_weight: Any) -> tuple[Any, _Array]:
        _check_rows(x, y=y, sample_weight=sample_weight)
        # A single column is flattened, with scikit-learn's warning.
        several = np.asarray(y).shape[1:] > (1,)
        x, y = validate_data(
            self, x, y, accept_sparse=_SPARSE, y_numeric=True, multi_output=several
        )
        return x, np.asarray(y)

    def _fit(self, x: Any, y: _Array, sample_weight: Any, options: Options) -> Result:
        (result,) = self._fit_each(x, [(y, {"loss": "squared", **options})], sample_weight)
        self.coef_ = result.coefficients
        self.intercept_ = result.intercepts if y.ndim == 2 else result.intercept
        return result

    def predict(self, X: Any) -> _Array:
        return self._predictor(X)


class Classifier(ClassifierMixin, SparseModel):  # type: ignore[misc]
    # Whether the last fit had the multinomial loss. A parameter may have changed since.
    _is_joint = False

    def _validate(self, x: Any, y: ArrayLike, sample_weight: Any) -> tuple[Any, NDArray[np.intp]]:
        """The classes come back as their places in `classes_`."""
        _check_rows(x, y=y, sample_weight=sample_weight)
        x, y = validate_data(self, x, y, accept_sparse=_SPARSE)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError(
                f"y has only one class, {self.classes_.tolist()[0]!r}, and two are needed"
            )
        return x, codes

    def _fit(
        self, x: Any, codes: ArrayLike, sample_weight: Any, options: Options, *, jointly: bool
    ) -> list[Result]:
        count = len(self.classes_)
        self._is_joint = jointly and count > 2
        if self._is_joint:
            results = self._fit_each(
                x, [(codes, {"loss": "multinomial", **options})], sample_weight
            )
            self.coef_, self.intercept_ = results[0].coefficients, results[0].intercepts
            return results
        # All fits share one dataset, and differ in the label that counts as positive.
        problems: list[tuple[ArrayLike, Options]] = [
            (codes, {"positive": code, **options}) for code in ([1] if count == 2 else range(count))
        ]
        results = self._fit_each(x, problems, sample_weight)
        self.coef_ = np.array([result.coefficients for result in results])
        self.intercept_ = np.array([result.intercept for result in results])
        return results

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
