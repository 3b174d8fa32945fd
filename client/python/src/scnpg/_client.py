"""The client."""

import contextlib
import uuid
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, Literal, Self, Unpack

from numpy.typing import ArrayLike, NDArray

from scnpg import _sources as sources
from scnpg._connection import Connection
from scnpg._data import Dataset, to_dataset
from scnpg._errors import Error, InvalidInputError
from scnpg._job import Job
from scnpg._model import Model
from scnpg._options import Data, File, FormatOptions, Options, ReadOptions, Values, given
from scnpg._prediction import predict
from scnpg._results import Result
from scnpg._spec import make_spec
from scnpg._transfer import Transfer, is_id
from scnpg._words import assign
from scnpg.v1 import dataset_pb2, job_pb2, service_pb2

_LARGEST_PAGE = 1000


class Client:
    """A connection to a server. Any number of threads may share one.

    `address` is HOST:PORT or unix:PATH, and by default SCNPG_SERVER. Without either, the client
    starts a private `scnpg-server` from PATH, which ends with it. `ca` turns TLS on: it is the file
    of the authority to trust, or "system". `token`, `ca`, `cert` and `key` default to SCNPG_TOKEN
    and so on. A server that has answered and then drops out is tried for `patience` seconds more.

    Data is an array, a SciPy sparse matrix, a frame of pandas, Arrow or Polars, a file's path, a
    Dataset or its id, or Synthetic. Options are the command line's flags, with underscores for
    dashes.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        ca: File | None = None,
        cert: File | None = None,
        key: File | None = None,
        patience: float = 30,
    ) -> None:
        self._connection = Connection(address, token, (ca, cert, key), patience)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<scnpg.Client {self.address}>"

    @property
    def address(self) -> str:
        return self._connection.address

    def close(self) -> None:
        self._connection.close()

    def solve(
        self,
        data: Data,
        y: Values | None = None,
        *,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> Result:
        """Solves at one lambda. KeyboardInterrupt cancels the job."""
        return _wait(self.submit(data, y, progress=progress, **options), progress)

    def path(
        self,
        data: Data,
        y: Values | None = None,
        *,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> Result:
        """Solves at each lambda of a grid, or each size. KeyboardInterrupt cancels the job."""
        return _wait(self.submit(data, y, task="path", progress=progress, **options), progress)

    def cross_validate(
        self,
        data: Data,
        y: Values | None = None,
        *,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> Result:
        """Chooses lambda or the size by cross-validation. KeyboardInterrupt cancels the job."""
        return _wait(self.submit(data, y, task="cv", progress=progress, **options), progress)

    def submit(
        self,
        data: Data,
        y: Values | None = None,
        *,
        task: Literal["solve", "path", "cv"] = "solve",
        progress: bool = False,
        **options: Unpack[Options],
    ) -> Job:
        """Uploads what is needed, queues a job and returns."""
        transfer = Transfer(self._connection, progress, dataset_pb2.PURPOSE_JOB)
        spec = make_spec(task, data, y, given(options, Options), transfer)
        request = service_pb2.SubmitJobRequest(spec=spec, request_id=uuid.uuid4().hex)
        record = transfer.use(
            lambda: self._connection.ask("JobService/SubmitJob", request, job_pb2.Job)
        )
        return Job(self._connection, record, _warned=transfer.warned)

    def predict(
        self,
        model: Result | Model | Job | File,
        data: Data,
        *,
        type: Literal["value", "class", "probability"] | None = None,
        offset: Values | None = None,
        no_offset: bool = False,
        times: ArrayLike | None = None,
        strata: Values | None = None,
        progress: bool = False,
        **options: Unpack[FormatOptions],
    ) -> NDArray[Any]:
        """One prediction for each row: by default a class for a model of classes, else a value.

        `model` may also be a job's id or a model file. Classes are numbers if all labels are.
        The model's offset column counts where the data has it. `offset` takes its place, and
        `no_offset` leaves it out.

        The values and probabilities of several outputs have a column for each. A Cox model gives
        the relative risk, or a column for each of `times` with the probability of surviving past
        it. `strata` takes the place of the model's column of strata.
        """
        source = self.job(model) if isinstance(model, str) and is_id(model, "job-") else model
        reading = sources.to_reading(given(options, FormatOptions))
        request = service_pb2.PredictRequest(no_offset=bool(no_offset))
        if type:
            assign(request, "type", type)
        if times is not None:
            assign(request, "times", times)
            # The API cannot tell an empty list from none, and would answer with risks.
            if not request.times:
                raise InvalidInputError("times is empty; give at least one", field="times")
        lists = {"offset": offset, "strata": strata}
        return predict(self._connection, source, data, reading, request, lists, progress)

    def upload(
        self,
        data: Data,
        y: Values | None = None,
        *,
        name: str | None = None,
        set_aside: Sequence[str] = (),
        progress: bool = False,
        **options: Unpack[ReadOptions],
    ) -> Dataset:
        """Stores data, unless the server has it. Columns in `set_aside` can serve as weights."""
        reading = sources.to_reading(given(options, ReadOptions))
        assign(reading, "side_columns", set_aside, "set_aside")
        upload = sources.from_data(data, y, reading)
        upload.header.name = name or upload.header.name
        return to_dataset(Transfer(self._connection, progress).store(upload))

    def inspect(
        self, data: Data, y: Values | None = None, **options: Unpack[ReadOptions]
    ) -> Dataset:
        """Says how data would be read, and stores nothing."""
        upload = sources.from_data(data, y, sources.to_reading(given(options, ReadOptions)))
        upload.header.inspect_only = True
        return to_dataset(Transfer(self._connection, progress=False).store(upload))

    def job(self, id: str) -> Job:
        """Picks a job up again."""
        request = service_pb2.GetJobRequest(id=id)
        return Job(
            self._connection, self._connection.ask("JobService/GetJob", request, job_pb2.Job)
        )

    def jobs(self, state: str | None = None, *, limit: int | None = None) -> list[Job]:
        """All, or those in one state, newest first."""
        request = service_pb2.ListJobsRequest(page_size=min(limit or _LARGEST_PAGE, _LARGEST_PAGE))
        if state is not None:
            assign(request, "state", state)
        pages = self._pages("JobService/ListJobs", request, service_pb2.ListJobsResponse)
        return list(
            islice((Job(self._connection, job) for page in pages for job in page.jobs), limit)
        )

    def datasets(self) -> list[Dataset]:
        """Newest first, and without their columns and notes."""
        request = service_pb2.ListDatasetsRequest(page_size=_LARGEST_PAGE)
        pages = self._pages(
            "DatasetService/ListDatasets", request, service_pb2.ListDatasetsResponse
        )
        return [to_dataset(dataset) for page in pages for dataset in page.datasets]

    def dataset(self, id: str) -> Dataset:
        request = service_pb2.GetDatasetRequest(id=id)
        return to_dataset(
            self._connection.ask("DatasetService/GetDataset", request, dataset_pb2.Dataset)
        )

    def cancel(self, job: Job | str) -> None:
        """Asks a job to stop, and returns at once."""
        self.job(job if isinstance(job, str) else job.id).cancel()

    def delete(self, item: Job | Dataset | str) -> None:
        """Deletes a job, cancelling it if need be, or a dataset that no job is using."""
        id = item if isinstance(item, str) else item.id
        if id.startswith("job-"):
            self.job(id).delete()
            return
        request = service_pb2.DeleteDatasetRequest(id=id)
        self._connection.call(
            "DatasetService/DeleteDataset", request, service_pb2.DeleteDatasetResponse
        )

    def _pages(self, method: str, request: Any, reply: Any) -> Iterator[Any]:
        while True:
            page = self._connection.ask(method, request, reply)
            yield page
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token


def _wait(job: Job, progress: bool) -> Result:
    try:
        return job.result(progress=progress)
    except KeyboardInterrupt:
        with contextlib.suppress(Error):
            job.cancel()
        raise
