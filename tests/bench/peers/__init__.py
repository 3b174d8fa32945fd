"""The solvers that people use today, behind one interface.

Each has a module here with `version()` and `contenders(problem)`. Only the call that solves is
timed: the data is first put into whichever layout the peer works on.

Some also have `at_defaults(problem)`. It takes raw data, and its one contender standardizes that
and follows a path or cross-validates as it does when it is given no options.

Those that select a best subset have `supports(x, y, sizes, intercept)` in place of `contenders`. It
returns every set of features that the peer proposes for least squares with one of those sizes.
"""

import importlib
import os
from collections.abc import Iterable
from types import ModuleType

MODULES = {
    "skglm": "skglm",
    "glmnet": "glmnet",
    "adelie": "adelie",
    "LIBLINEAR": "liblinear",
    "celer": "celer",
    "skein-glm": "skein",
    "scikit-learn": "scikit_learn",
}
SUBSET_MODULES = {"abess": "abess", "L0Learn": "l0learn"}


class Peers:
    """Those of the named peers that work on this machine."""

    def __init__(self, names: Iterable[str]) -> None:
        self.modules: dict[str, ModuleType] = {}
        self.versions: dict[str, str] = {}
        self.left_out: dict[str, str] = {}
        processors = os.sched_getaffinity(0)
        for name in names:
            try:
                module = importlib.import_module(f"{__name__}.{(MODULES | SUBSET_MODULES)[name]}")
                self.versions[name] = module.version()
                self.modules[name] = module
            except Exception as error:  # A broken installation can raise anything.
                self.left_out[name] = " ".join(str(error).split())
        # Importing adelie pins this process, and so every server that it starts, to one processor.
        os.sched_setaffinity(0, processors)
        os.environ.pop("OMP_PROC_BIND", None)

    def describe(self) -> str:
        present = ", ".join(f"{name} {version}" for name, version in self.versions.items())
        absent = [f"{name} is left out: {why}." for name, why in self.left_out.items()]
        return " ".join([f"Peers: {present or 'none'}.", *absent])
