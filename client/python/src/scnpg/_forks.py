"""What a forked child may do with gRPC.

A child can open channels of its own if no call was under way at the fork. Otherwise gRPC's state is
torn, and using it can hang or crash the child, and stall the parent too.
"""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager

from scnpg._errors import Error

# For each call that is under way, the objects of gRPC that cancel it when they are destroyed.
_calls: dict[object, list[object]] = {}
_torn = False


def check() -> None:
    """Raises an error unless this process can use gRPC."""
    if _torn:
        raise Error(
            "this process was forked while its parent was in a call to a server, and gRPC cannot "
            "be used after that. Fork when no call or watch is open, or use the start method "
            "'spawn' or 'forkserver' of multiprocessing"
        )


@contextmanager
def calling() -> Iterator[list[object]]:
    """Encloses every call. What is put into the list is never destroyed in a forked child."""
    check()
    call = object()
    try:
        yield _calls.setdefault(call, [])
    finally:
        del _calls[call]


def _note_fork() -> None:
    global _torn
    _torn = _torn or bool(_calls)
    for handles in _calls.values():
        # A reference held in Python would be dropped at exit, and cancel the parent's call.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(handles))


os.register_at_fork(after_in_child=_note_fork)
