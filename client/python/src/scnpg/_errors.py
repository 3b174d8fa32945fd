"""Exceptions and warnings."""

import difflib
import warnings
from collections.abc import Iterable
from inspect import stack
from itertools import takewhile


class Error(Exception):
    """The base of all errors. An attribute that does not apply is empty."""

    def __init__(
        self,
        message: str,
        reason: str = "",
        *,
        field: str = "",
        place: dict[str, str | int] | None = None,
        remedy: str = "",
    ) -> None:
        super().__init__(message)
        #: The server's stable word for it.
        self.reason = reason
        #: The argument at fault.
        self.field = field
        #: What is known of `file`, `line`, `row` and `column`. Lines and rows count from 1.
        self.place = place or {}
        #: The advice with which the message ends.
        self.remedy = remedy


class InvalidInputError(Error, ValueError):
    """An option or the data breaks a rule."""


class NotFoundError(Error, LookupError):
    """The server has no such job or dataset."""


class RefusedError(Error):
    """The request is sound, but the server cannot grant it now.

    The server is full, the user is at a limit (the reason OVER_QUOTA), or the job or dataset is in
    the wrong state. The client does not try again.
    """


class UnauthenticatedError(Error, PermissionError):
    """The token is missing, wrong or withdrawn."""


class UnavailableError(Error, ConnectionError):
    """The server cannot be reached or started."""


class JobFailedError(Error):
    """A job was accepted, but ended without a result."""


class ConvergenceWarning(UserWarning):
    """A job ended before it converged. Its result is the best point that it met."""


class DataWarning(UserWarning):
    """Something in the data, or in how it was given, is probably not meant.

    It is raised as soon as the data is uploaded, and for a stored dataset with each job's result.
    It is in `Result.warnings` too, unless the client itself found the cause.
    """

    reason: str = "suspect_data"


class FitWarning(UserWarning):
    """The server doubts an answer, converged or not. `reason` is its stable word for the doubt."""

    reason: str = ""


def suggestion(given: object, known: Iterable[str]) -> str:
    """The end of a message that names the likeliest word, or nothing if none is close."""
    close = difflib.get_close_matches(str(given).lower(), list(known), n=1, cutoff=0.65)
    return f"; did you mean {close[0]!r}?" if close else ""


def to_warning(reason: str, text: str) -> DataWarning | FitWarning:
    """Converts a server's warning, also one whose reason is newer than this client."""
    warning = DataWarning(text) if reason == DataWarning.reason else FitWarning(text)
    warning.reason = reason
    return warning


def warn(warning: Warning) -> None:
    """Issues the warning at the first caller outside this package."""
    modules = (frame.frame.f_globals.get("__name__", "") for frame in stack(0))
    own = sum(1 for _ in takewhile(lambda name: name.startswith("scnpg."), modules))
    warnings.warn(warning, stacklevel=own + 1)
