"""The estimators for scikit-learn that choose their alpha by cross-validation."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import is_classifier
from sklearn.model_selection import check_cv

from scnpg._errors import InvalidInputError, JobFailedError, warn
from scnpg._estimator_base import Classifier, Regressor, SparseModel
from scnpg._options import Options
from scnpg._results import Result

_Array = NDArray[np.float64]
# For each of scikit-learn's scorers: the server's measure, and how to get the score from it.
_SCORERS: dict[str, tuple[str, Callable[[_Array], _Array]]] = {
    "neg_log_loss": ("deviance", lambda deviance: -deviance / 2),
    "accuracy": ("error-rate", lambda errors: 1 - errors),
    "roc_auc": ("auc", lambda area: area),
}


@dataclass(eq=False, repr=False, kw_only=True)
class _OverAlphas(SparseModel):
    #: A grid, or how many values fall from the largest useful one to `eps` times that. With
    #: `penalty="l0"` and `max_support`, the default runs through the sizes instead.
    alphas: int | ArrayLike = 100
    eps: float = 1e-3
    #: A number of folds, any splitter, or a list of up to 1,000 splits. The default is 5 folds. No
    #: row may occur twice in one split.
    cv: Any = None
    #: "1se" takes the largest alpha within one standard error of the best.
    select: Literal["min", "1se"] = "min"

    # With metadata routing, the groups of the rows reach `fit` unasked, as they do a splitter.
    __metadata_request__fit: ClassVar[dict[str, bool]] = {"groups": True}
    _task: ClassVar[Literal["solve", "cv"]] = "cv"
    _terms: ClassVar[dict[str, str]] = SparseModel._terms | {
        "count": "alphas",
        "lambdas": "alphas",
        "min_ratio": "eps",
        "splits": "cv",
        "select": "select",
        "measure": "scoring",
    }

    def _choice(self, x: Any, y: NDArray[Any], groups: ArrayLike | None) -> Options:
        """The options that say how to choose."""
        if self.penalty == "l1" and self.l1_ratio is not None:
            warn(UserWarning('l1_ratio is ignored, unless penalty="elastic-net"'))
        splitter = check_cv(self.cv, y, classifier=is_classifier(self))
        splits = [_roles(len(y), *split) for split in splitter.split(x, y, groups)]
        if not splits:
            remedy = "a generator serves only one fit, so give a list or a splitter"
            raise InvalidInputError(f"cv has no splits; {remedy}", field="cv", remedy=remedy)
        options: Any = {"splits": np.array(splits).T, "select": self.select, **self._grid()}
        if shape := self._tuned_shape():
            _check_candidates(shape, getattr(self, shape))
            options |= {shape: None, "tune": {shape: getattr(self, shape)}}
        return options  # type: ignore[no-any-return]

    def _grid(self) -> Options:
        if not isinstance(self.alphas, Integral):
            if negative := [alpha for alpha in _numbers("alphas", self.alphas) if alpha < 0]:
                cause = f"alphas has {negative[0]:g}, but each must be at least 0"
                raise InvalidInputError(cause, field="alphas")
            return {"lambdas": self.alphas}
        # Unless a grid is asked for, the server runs through the sizes of a best subset.
        unasked = (self.alphas, self.eps) == (_OverAlphas.alphas, _OverAlphas.eps)
        if unasked and self.penalty == "l0" and self.max_support is not None:
            return {}
        return {"count": int(self.alphas), "min_ratio": self.eps}

    def _tuned_shape(self) -> str | None:
        shape = self._shape()
        return shape if shape and np.ndim(getattr(self, shape)) > 0 else None

    @contextlib.contextmanager
    def _blaming_the_shape(self) -> Iterator[None]:
        """Makes errors about the server's `tune` name the parameter that holds the shapes."""
        try:
            yield
        except InvalidInputError as error:
            if error.field == "tune" and (shape := self._tuned_shape()):
                text = str(error).removeprefix("`tune`: ").replace("`tune`", f"`{shape}`")
                error.args, error.field = (text,), shape
            raise

    def _keep_choice(self, result: Result) -> _Array:
        """Returns the score of each split at each alpha."""
        if result.index_min is None or result.split_scores is None:
            del self.coef_, self.intercept_, self.n_iter_
            raise JobFailedError(result.message)
        self.alpha_, self.alphas_ = result.lambda_, result.lambdas
        if shape := self._shape():
            setattr(self, f"{shape}_", getattr(result, shape))
        return result.split_scores


def _numbers(name: str, given: Any) -> list[float]:
    """The values of a parameter that lists some. The API cannot tell an empty list from none."""
    numbers = []
    for value in np.ravel(np.asarray(given, dtype=object)):
        try:
            numbers.append(float(value))
        except (TypeError, ValueError):
            numbers.append(np.nan)
        if not np.isfinite(numbers[-1]):
            cause = f"{name} has {value!r}, but each must be a finite number"
            raise InvalidInputError(cause, field=name)
    if not numbers:
        raise InvalidInputError(f"{name} is empty; give at least one", field=name)
    return numbers


def _check_candidates(shape: str, given: Any) -> None:
    values, counts = np.unique(_numbers(shape, given), return_counts=True)
    if counts.max() > 1:
        cause = f"{shape} has {values[counts.argmax()]:g} more than once"
        raise InvalidInputError(cause, field=shape)


def _roles(rows: int, train: Any, test: Any) -> NDArray[np.int8]:
    """Gives each row its role in one split, whose parts may be indices or masks."""
    places = np.arange(rows)
    # NumPy makes floats of an empty list, and floats cannot be indices.
    trained, held = (
        places[np.asarray(part)] if len(part) else places[:0] for part in (train, test)
    )
    roles = np.zeros(rows, np.int8)
    roles[trained], roles[held] = 1, -1
    if np.count_nonzero(roles) < len(trained) + len(held):
        remedy = "a row can be in only one part of a split, and only once"
        raise InvalidInputError(f"cv repeats a row; {remedy}", field="cv", remedy=remedy)
    return roles


@dataclass(eq=False, repr=False)
class SparseRegressorCV(Regressor, _OverAlphas):
    """A `SparseRegressor` that chooses its alpha. With the default penalty it is `LassoCV()`.

    With `groups="columns"` it is `MultiTaskLassoCV()`. The penalty's shape, such as `l1_ratio`, may
    be a list to choose from.

    A fit sets `alpha_`, `alphas_`, the shape that it used, such as `l1_ratio_`, and `mse_path_`
    with a row for each alpha and a column for each split. After a list of shapes, these are the
    winner's. A score is NaN where a split could not be fitted. If no alpha can be chosen, `fit`
    raises JobFailedError.
    """

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
    ) -> Self:
        """These `groups` are those of the rows, for a splitter such as `GroupKFold`."""
        X, y = self._validate(X, y, sample_weight)
        options: Options = {"measure": "mse", **self._choice(X, y, groups)}
        with self._blaming_the_shape():
            errors = self._keep_choice(self._fit(X, y, sample_weight, options))
        # The server sums over the outputs, and scikit-learn averages.
        self.mse_path_ = errors / y[0].size
        return self


@dataclass(eq=False, repr=False, kw_only=True)
class SparseClassifierCV(Classifier, _OverAlphas):
    """A `SparseClassifier` that chooses its alpha, and fits several classes together.

    `scoring` is "neg_log_loss", "accuracy", or for two classes "roc_auc". `scores_` has a row for
    each split and a column for each alpha. All else is as in `SparseRegressorCV`.

    For an alpha for each class, wrap it in `OneVsRestClassifier`.
    """

    scoring: str = "neg_log_loss"

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
    ) -> Self:
        """These `groups` are those of the rows, for a splitter such as `GroupKFold`."""
        if not isinstance(self.scoring, str) or self.scoring not in _SCORERS:
            cause = f"scoring is {self.scoring!r}, but must be one of {', '.join(_SCORERS)}"
            remedy = "for any other, put a SparseClassifier into GridSearchCV"
            raise InvalidInputError(f"{cause}; {remedy}", field="scoring", remedy=remedy)
        measure, to_score = _SCORERS[self.scoring]
        X, codes = self._validate(X, y, sample_weight)
        if self.scoring == "roc_auc" and len(self.classes_) > 2:
            cause = f'scoring="roc_auc" needs two classes, but y has {len(self.classes_)}'
            remedy = 'use "neg_log_loss" or "accuracy"'
            raise InvalidInputError(f"{cause}; {remedy}", field="scoring", remedy=remedy)
        options: Options = {"measure": measure, **self._choice(X, codes, groups)}
        with self._blaming_the_shape():
            (result,) = self._fit(X, codes, sample_weight, options, jointly=True)
        try:
            self.scores_ = to_score(self._keep_choice(result)).T
        except JobFailedError:
            # The server tolerates a few splits that lack a class, so they are no error beforehand.
            self._refuse_missing_classes(codes, np.asarray(options["splits"]), sample_weight)
            raise
        return self

    def _refuse_missing_classes(
        self, codes: NDArray[np.intp], roles: NDArray[np.int8], sample_weight: Any
    ) -> None:
        """`roles` has a column for each split."""
        counted = np.asarray(1 if sample_weight is None else sample_weight, dtype=float) > 0
        for number, split in enumerate(roles.T, start=1):
            rows = np.bincount(codes[(split > 0) & counted], minlength=len(self.classes_))
            if rows.all():
                continue
            label = self.classes_.tolist()[rows.argmin()]
            row = "row" if counted.all() else "row with weight"
            cause = f"split {number} of cv has no {row} of the class {label!r} to train on"
            remedy = "use splits that train on every class, such as those of StratifiedKFold"
            text = f"no alpha could be chosen, as {cause}; {remedy}"
            raise JobFailedError(text, field="cv", remedy=remedy) from None
