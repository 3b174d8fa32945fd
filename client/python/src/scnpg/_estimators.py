"""The estimators for scikit-learn that fit at one alpha."""

from dataclasses import dataclass
from typing import Any, Self

from numpy.typing import ArrayLike

from scnpg._errors import warn
from scnpg._estimator_base import Classifier, Regressor, SparseModel
from scnpg._options import Options


@dataclass(eq=False, repr=False)
class _AtOneAlpha(SparseModel):
    #: The weight of the penalty. `max_support` takes its place, and an `alpha` other than 0 or the
    #: default then draws a warning.
    alpha: float = 0.01

    def _strength(self) -> Options:
        """`max_support` takes the place of `alpha`, whose default would drop features unasked."""
        if self.max_support is None:
            return {"lambda_": self.alpha}
        if self.alpha not in (None, 0, _AtOneAlpha.alpha):
            text = f"alpha={self.alpha} is ignored, since max_support takes its place"
            warn(UserWarning(f"{text}; to shrink the coefficients, use ridge"))
        return {}


@dataclass(eq=False, repr=False)
class SparseRegressor(Regressor, _AtOneAlpha):
    """Least squares under a sparse penalty: |y - Xw - b|^2 / (2 rows) + penalty(w).

    With the default penalty it is `Lasso(alpha)`. A `y` of several columns sums the loss over them,
    and `coef_` has a row for each. With `groups="columns"` that is `MultiTaskLasso(alpha)`.

    A fit sets `coef_`, `intercept_` and `n_iter_`. It refuses masked values, and raises the
    client's warnings, except that its ConvergenceWarning is scikit-learn's.
    """

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        self._fit(*self._validate(X, y, sample_weight), sample_weight, self._strength())
        return self


@dataclass(eq=False, repr=False, kw_only=True)
class SparseClassifier(Classifier, _AtOneAlpha):
    """Logistic regression under a sparse penalty: the mean logistic loss + penalty(w).

    With more than two classes it fits each against the rest, or with `multinomial` all together
    under the multinomial loss. Its other parameters are the regressor's.
    """

    #: Fits three or more classes together, and then refuses a class of one row. Two classes stay
    #: logistic, as in scikit-learn.
    multinomial: bool = False

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        X, codes = self._validate(X, y, sample_weight)
        self._fit(X, codes, sample_weight, self._strength(), jointly=bool(self.multinomial))
        return self
