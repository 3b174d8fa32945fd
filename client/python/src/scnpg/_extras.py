"""The packages that only some features need."""

import sys
from importlib import import_module
from typing import Any


def require(module: str, package: str, subject: str = "this") -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{subject} needs {package}; install it with `pip install {package}`"
        ) from error


# A caller who holds such an object has imported its package, so these two checks import nothing.


def is_a(value: object, package: str, *classes: str) -> bool:
    module = sys.modules.get(package)
    return module is not None and isinstance(value, tuple(getattr(module, c) for c in classes))


def is_sparse(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))
