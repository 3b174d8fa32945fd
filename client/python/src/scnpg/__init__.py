"""The Python client of scnpg, a service for sparse optimization.

with scnpg.Client() as client:
    result = client.solve(X, y, penalty="mcp")
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING

from scnpg import _extras
from scnpg._client import Client
from scnpg._data import Dataset, Synthetic
from scnpg._errors import (
    ConvergenceWarning,
    DataWarning,
    Error,
    FitWarning,
    InvalidInputError,
    JobFailedError,
    NotFoundError,
    RefusedError,
    UnauthenticatedError,
    UnavailableError,
)
from scnpg._job import Job, Step
from scnpg._model import Model
from scnpg._plots import (
    plot_convergence,
    plot_cross_validation,
    plot_path,
    plot_stability,
    plot_tuning,
)
from scnpg._results import Result, Solution

if TYPE_CHECKING:
    from scnpg._estimators import SparseClassifier as SparseClassifier
    from scnpg._estimators import SparseRegressor as SparseRegressor
    from scnpg._estimators_cv import SparseClassifierCV as SparseClassifierCV
    from scnpg._estimators_cv import SparseRegressorCV as SparseRegressorCV

__version__ = version("scnpg")

# Without the estimators, so that `import *` does not need scikit-learn.
__all__ = [
    "Client",
    "ConvergenceWarning",
    "DataWarning",
    "Dataset",
    "Error",
    "FitWarning",
    "InvalidInputError",
    "Job",
    "JobFailedError",
    "Model",
    "NotFoundError",
    "RefusedError",
    "Result",
    "Solution",
    "Step",
    "Synthetic",
    "UnauthenticatedError",
    "UnavailableError",
    "plot_convergence",
    "plot_cross_validation",
    "plot_path",
    "plot_stability",
    "plot_tuning",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name.removesuffix("CV") not in ("SparseClassifier", "SparseRegressor"):
            raise AttributeError(f"module 'scnpg' has no attribute {name!r}")
        _extras.require("sklearn", "scikit-learn")
        module = "scnpg._estimators_cv" if name.endswith("CV") else "scnpg._estimators"
        return getattr(import_module(module), name)
