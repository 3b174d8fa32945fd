"""Runs a contender in a process of its own, so that a run can be cut short."""

import contextlib
import multiprocessing
import os
import signal
import warnings
from multiprocessing.connection import Connection
from typing import Self

import numpy as np

from tests.bench.peers.contender import Contender
from tests.bench.problem import Fit, Problem

# Time beyond the cap for an answer to arrive, and the most that preparing the data may take.
GRACE_SECONDS = 0.2
PREPARATION_SECONDS = 120


class PeerError(Exception):
    """The peer raised an error or crashed."""


class Worker:
    """A fork of this process, which so shares its data and whatever it has compiled."""

    def __init__(self, contender: Contender, problem: Problem) -> None:
        self._contender = contender
        self._problem = problem
        self._child: tuple[multiprocessing.process.BaseProcess, Connection] | None = None
        if contender.compiles:
            _warm_up(contender, problem)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def solve(self, tolerance: float, cap: float) -> Fit:
        """Raises TimeoutError if the run takes more than `cap` seconds."""
        try:
            pipe = self._child[1] if self._child else self._start()
            pipe.send(tolerance)
            if not pipe.poll(cap + GRACE_SECONDS):
                raise TimeoutError
            fit: Fit = _receive(pipe)
        except (TimeoutError, PeerError):
            self._stop()
            raise
        return fit

    def _start(self) -> Connection:
        ours, theirs = multiprocessing.Pipe()
        process = multiprocessing.get_context("fork").Process(target=self._serve, args=(theirs,))
        process.start()
        theirs.close()
        self._child = process, ours
        if not ours.poll(PREPARATION_SECONDS):
            raise PeerError("it did not get ready")
        _receive(ours)
        return ours

    def _stop(self) -> None:
        if self._child is None:
            return
        (process, pipe), self._child = self._child, None
        assert process.pid is not None
        process.kill()
        # The child leads a group, which holds whatever it has started.
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.join()
        pipe.close()

    def _serve(self, pipe: Connection) -> None:
        os.setsid()
        warnings.simplefilter("ignore")
        try:
            if self._contender.in_process:
                _warm_up(self._contender, self._problem)
            solve = self._contender.solver(self._problem)
            pipe.send(None)
            while True:
                pipe.send(solve(pipe.recv()))
        except Exception as error:  # Whatever a peer raises is a result, and is reported.
            pipe.send(PeerError(f"{type(error).__name__}: {error}"))


def _receive(pipe: Connection) -> Fit:
    try:
        message: Fit | PeerError = pipe.recv()
    except EOFError:
        raise PeerError("it crashed") from None
    if isinstance(message, PeerError):
        raise message
    return message


def _warm_up(contender: Contender, problem: Problem) -> None:
    """Solves a small problem of the same kind, to load and compile the code."""
    rows, columns = (
        np.linspace(0, size - 1, min(size, most)).astype(int)
        for size, most in zip(problem.data.x.shape, (300, 60), strict=True)
    )
    with warnings.catch_warnings(action="ignore"):
        contender.prepare(problem.part(rows, columns).at(0.2))(contender.ladder[:3][-1])
