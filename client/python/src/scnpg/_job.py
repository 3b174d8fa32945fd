"""Jobs on a server."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from scnpg._connection import Connection
from scnpg._download import Download
from scnpg._errors import ConvergenceWarning, JobFailedError, UnavailableError, to_warning, warn
from scnpg._progress import JobBar
from scnpg._result_reading import to_held_out, to_result
from scnpg._results import Result
from scnpg._summary import with_error
from scnpg._words import optional, word
from scnpg.v1 import job_pb2, result_pb2, service_pb2

_UNFINISHED = (job_pb2.JOB_STATE_QUEUED, job_pb2.JOB_STATE_RUNNING)
_PAST_THE_LAST_ITERATION = 2**62


@dataclass(frozen=True, slots=True)
class Step:
    """One iteration of a job."""

    #: It counts from 1 through the whole job.
    iteration: int
    objective: float
    #: As in `Solution`.
    kkt: float
    support_size: int
    #: The number of coordinates in the Newton step, which is the paper's n_k.
    subspace_size: int
    #: The time since the job started.
    seconds: float
    #: The paper's epsilon_k. Like `sigma` and `step_length`, it is 0 for a method that has none.
    threshold: float
    sigma: float
    step_length: float
    lambda_: float
    #: The place of `lambda_` in the grid, from 0.
    lambda_index: int
    #: The fold that is held out, from 1, or 0 for none. In a stability selection it is the half.
    fold: int
    #: The further start that is being tried, from 1, or 0 for the first start.
    restart: int
    #: If the local search reached this point: by how many moves from the point before.
    search_moves: int = field(default=0, kw_only=True)
    #: As in `Solution`.
    max_support: int | None = field(default=None, kw_only=True)
    #: The candidate of a tuning, from 1, or 0 for none.
    candidate: int = field(default=0, kw_only=True)
    #: From 1, or 0 for none. A fit to all rows has neither a fold nor an outer fold.
    outer_fold: int = field(default=0, kw_only=True)
    #: In a cross-validation or a stability selection: which of its paths this is, from 0.
    part: int = field(default=0, kw_only=True)
    #: How many paths it has.
    part_count: int = field(default=0, kw_only=True)


def _unpickle_step(step: Step, state: list[Any]) -> None:
    """Fills in the fields that an older pickle lacks, as a class with slots has no defaults."""
    for place, each in enumerate(fields(Step)):
        object.__setattr__(step, each.name, state[place] if place < len(state) else each.default)


# Early releases of Python 3.11 would replace this method if it stood in the class.
Step.__setstate__ = _unpickle_step  # type: ignore[attr-defined]

_STEP_FIELDS = [each.name.rstrip("_") for each in fields(Step) if not each.kw_only]


def _to_step(iteration: job_pb2.Iteration) -> Step:
    return Step(
        *(getattr(iteration, name) for name in _STEP_FIELDS),
        search_moves=iteration.search_moves,
        max_support=optional(iteration, "max_support"),
        candidate=iteration.candidate,
        outer_fold=iteration.outer_fold,
        part=iteration.part,
        part_count=iteration.part_count,
    )


class Job:
    """A job on a server. It comes from `Client.submit`, `Client.job` or `Client.jobs`."""

    def __init__(
        self,
        connection: Connection,
        record: job_pb2.Job,
        *,
        _warned: Mapping[str, str] | None = None,
    ) -> None:
        self._connection = connection
        self._record = record
        # The warnings that were raised when its data was uploaded, by the server's text.
        self._warned = _warned or {}

    def __repr__(self) -> str:
        facts = [word(job_pb2.JobState, self._record.state)]
        if held := to_held_out(self._record, "held_out"):
            facts.append(f"held-out {held['measure']} {with_error(held['mean'], held['se'])}")
        if self.pinned:
            facts.append("pinned")
        if self.owner:
            facts.append(f"owned by {self.owner}")
        return f"<scnpg.Job {self.id} {self.name!r}: {', '.join(facts)}>"

    @property
    def id(self) -> str:
        return self._record.id

    @property
    def name(self) -> str:
        return self._record.spec.name

    @property
    def dataset(self) -> str:
        """The id of its data. Unless that came from `upload`, the server may drop it later."""
        return self._record.spec.dataset.id

    @property
    def owner(self) -> str | None:
        """The user who submitted it, if the server had users then."""
        return self._record.owner or None

    @property
    def state(self) -> str:
        """One of queued, running, succeeded, failed and cancelled, as it is now."""
        return word(job_pb2.JobState, self._current().state)

    @property
    def waiting_reason(self) -> str | None:
        """Why it is queued now, or paused for another user's job. The words may change."""
        return self._current().waiting_reason or None

    @property
    def held_out(self) -> dict[str, Any] | None:
        """A result's `held_out` without `confusion`, once a cross-validation has chosen."""
        return to_held_out(self._current(), "held_out")

    @property
    def pinned(self) -> bool:
        """Whether it was pinned when this object last heard from the server."""
        return self._record.pinned

    def watch(self) -> Iterator[Step]:
        """Yields every iteration, past and future, once and in order.

        It resumes a broken stream, even across a restart of the server.
        """
        for news in self._follow(0):
            yield from map(_to_step, news.iterations)

    def result(self, *, progress: bool = False) -> Result:
        """Waits for the job to end. An interruption leaves the job running.

        It warns if the job did not converge, and raises each of the result's `warnings` as a
        warning too.
        """
        if progress:
            with JobBar(self.name or self.id, self._record.resolved) as bar:
                for news in self._follow(0):
                    bar.show_waiting(self._record.waiting_reason)
                    for iteration in news.iterations:
                        bar.show(iteration)
                if self._record.termination == result_pb2.TERMINATION_CONVERGED:
                    bar.fill()
        elif self._record.state in _UNFINISHED:
            for _ in self._follow(_PAST_THE_LAST_ITERATION):
                pass
        if self._record.state == job_pb2.JOB_STATE_FAILED:
            raise JobFailedError(f"{self.id} failed: {self._record.error}")
        download = self._connection.retry(self._fetch) if self._record.termination else None
        if download is None or not download.solutions:
            raise JobFailedError(f"{self.id} was cancelled before it had a result")
        result = to_result(self.id, download, self._warned)
        if result.termination != "converged":
            text = f"{self.id} did not converge ({result.termination}). {result.message}"
            warn(ConvergenceWarning(text))
        for warning in result.warnings:
            if warning["text"] not in self._warned.values():
                warn(to_warning(warning["reason"], warning["text"]))
        return result

    def cancel(self) -> None:
        """Asks it to stop, and returns at once. Its result is then the best point that it met."""
        request = service_pb2.CancelJobRequest(id=self.id)
        self._record = self._connection.ask("JobService/CancelJob", request, job_pb2.Job)

    def pin(self) -> None:
        """Keeps it and its data from expiring. It can still be deleted."""
        self._set_pinned(True)

    def unpin(self) -> None:
        """Lets it and its data expire again."""
        self._set_pinned(False)

    def delete(self) -> None:
        """Cancels it if need be, and has the server forget it."""
        request = service_pb2.DeleteJobRequest(id=self.id)
        self._connection.call("JobService/DeleteJob", request, service_pb2.DeleteJobResponse)

    def _current(self) -> job_pb2.Job:
        if self._record.state in _UNFINISHED:
            request = service_pb2.GetJobRequest(id=self.id)
            self._record = self._connection.ask("JobService/GetJob", request, job_pb2.Job)
        return self._record

    def _set_pinned(self, pinned: bool) -> None:
        request = service_pb2.PinJobRequest(id=self.id, pinned=pinned)
        self._record = self._connection.ask("JobService/PinJob", request, job_pb2.Job)

    def _follow(self, after: int) -> Iterator[service_pb2.WatchJobResponse]:
        endure = self._connection.patience()
        while True:
            request = service_pb2.WatchJobRequest(id=self.id, after_iteration=after)
            try:
                for news in self._connection.receive(
                    "JobService/WatchJob", request, service_pb2.WatchJobResponse
                ):
                    if news.HasField("job"):
                        self._record = news.job
                    if news.iterations:
                        after = news.iterations[-1].iteration
                    yield news
            except UnavailableError as error:
                endure(error)
            else:
                return

    def _fetch(self) -> Download:
        request = service_pb2.GetResultRequest(id=self.id, packed=True)
        return Download(
            self._connection.receive("JobService/GetResult", request, service_pb2.GetResultResponse)
        )
