"""The client."""

import contextlib
import uuid
from collections.abc import Iterator, Sequence
from inspect import signature
from itertools import islice
from typing import Any, Literal, Self, Unpack

from numpy.typing import ArrayLike, NDArray

from scnpg import _sources as sources
from scnpg._connection import Connection
from scnpg._data import Dataset, to_dataset
from scnpg._errors import Error, InvalidInputError
from scnpg._job import Job
from scnpg._model import Model
from scnpg._options import Column, Data, File, FormatOptions, Options, ReadOptions, Values, given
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
    starts a private `scnpg-server`, the package's own or else one from PATH, which ends with it.
    `ca` turns TLS on: it is the file of the authority to trust, or "system". `token`, `ca`, `cert`
    and `key` default to SCNPG_TOKEN and so on. A server that has answered and then drops out is
    tried for `patience` seconds more.

    Options are the command line's flags, with underscores for dashes. `progress=True` shows bars,
    in a terminal or a notebook.

    A number in `target`, `targets`, `drop`, `categorical` or `unpenalized` is the column of that
    name if there is one, and otherwise a position from 1. An array's columns are called x0, x1 and
    so on. A position in an array draws a DataWarning if it could have been counted from 0.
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
        """The server's address, also if it is a private one."""
        return self._connection.address

    def close(self) -> None:
        """Closes the connection, and ends a private server."""
        self._connection.close()

    def solve(
        self,
        data: Data,
        y: Values | None = None,
        *,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> Result:
        """Solves at one lambda. KeyboardInterrupt cancels the job.

        The response is `y`, or the columns of the data that `target` or `targets` names. For
        several responses, `y` is a 2-D array, whose columns are called y0, y1 and so on, or a
        frame. `test_y` is the same for `test`. `missing="drop"` leaves out the rows in which `y`
        has a gap, unless the data is stored already.

        With several outputs, `offset` has a column for each. A frame's columns go by name if they
        have the outputs' names, and otherwise by position. `init` and `truth` are then shaped as a
        result's `coefficients`. `init` may also be a Job or its id, a Result, a Model or its file.

        `positive` names the labels of the positive class, and `nonnegative=True` bounds the
        coefficients. `positive=True` on a response with more than two labels draws a DataWarning.
        """
        return _wait(self.submit(data, y, progress=progress, **options), progress)

    def path(
        self,
        data: Data,
        y: Values | None = None,
        *,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> Result:
        """Solves at each lambda of a grid, or each size. KeyboardInterrupt cancels the job.

        The answer is the last solution, or the best by `select="aic"`, `"bic"` or `"ebic"`.
        """
        return _wait(self.submit(data, y, task="path", progress=progress, **options), progress)

    def cross_validate(
        self,
        data: Data,
        y: Values | None = None,
        *,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> Result:
        """Chooses lambda or the size by cross-validation. KeyboardInterrupt cancels the job.

        `tune={"penalty": ["l1", "mcp"]}` chooses among the values of other options too.
        """
        return _wait(self.submit(data, y, task="cv", progress=progress, **options), progress)

    def stability(
        self,
        data: Data,
        y: Values | None = None,
        *,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> Result:
        """Finds the features that most halves of the rows pick. KeyboardInterrupt cancels the job.

        The result has `stable` and `frequencies`, and no model.
        """
        return _wait(self.submit(data, y, task="stability", progress=progress, **options), progress)

    def submit(
        self,
        data: Data,
        y: Values | None = None,
        *,
        task: Literal["solve", "path", "cv", "stability"] = "solve",
        progress: bool = False,
        **options: Unpack[Options],
    ) -> Job:
        """Uploads what is needed, queues a job and returns at once."""
        transfer = Transfer(self._connection, progress, dataset_pb2.PURPOSE_JOB)
        spec = make_spec(task, data, y, given(options, Options, ("task", "progress")), transfer)
        request = service_pb2.SubmitJobRequest(spec=spec, request_id=uuid.uuid4().hex)
        try:
            record = transfer.use(
                lambda: self._connection.ask("JobService/SubmitJob", request, job_pb2.Job)
            )
        except KeyboardInterrupt:
            # The job may have begun, and only the same request again gives its id.
            with contextlib.suppress(Error):
                record = self._connection.call("JobService/SubmitJob", request, job_pb2.Job)
                Job(self._connection, record).cancel()
            raise
        return Job(self._connection, record, _warned=transfer.warned)

    def predict(
        self,
        model: Result | Model | Job | File,
        data: Data = None,
        *,
        type: Literal["value", "class", "probability"] | None = None,
        offset: Values | None = None,
        no_offset: bool = False,
        times: ArrayLike | None = None,
        strata: Values | None = None,
        at: Literal["min", "1se"] | float | None = None,
        id_columns: Column | Sequence[Column] | None = None,
        held_out: bool = False,
        progress: bool = False,
        **options: Unpack[FormatOptions],
    ) -> NDArray[Any]:
        """One prediction for each row: by default a class for a model of classes, else a value.

        `model` may also be a job's id or a model file. Classes are numbers if all labels are. The
        model's offset column counts where the data has it. `offset` takes its place, and
        `no_offset` leaves it out. If the fit had offsets and these rows have none, there is a
        FitWarning.

        The values and probabilities of several outputs have a column for each, in the order of
        `outputs`. A Cox model gives the relative risk, or a column for each of `times` with the
        probability of surviving past it. `strata` takes the place of the model's column of strata.

        `at` uses another solution: "min", "1se", or a lambda or a size of the grid. It needs a job
        that the server still has, its result, or a model file that the server wrote.

        With `id_columns` the answer is a structured array, which `pandas.DataFrame` takes. It has
        those columns of the data as text, and then `prediction` or the several columns. The name of
        a pandas index serves as a column's.

        `held_out=True` takes the place of `data` after a cross-validation with
        `keep_predictions=True`, and gives each training row the prediction of the fold that held it
        out.
        """
        if (data is None) != bool(held_out):
            both = ", not both" if held_out else ""
            raise InvalidInputError(f"give either data or held_out=True{both}", field="data")
        source = self.job(model) if isinstance(model, str) and is_id(model, "job-") else model
        keywords = signature(self.predict).parameters.keys() - {"options"}
        reading = sources.to_reading(given(options, FormatOptions, keywords))
        request = service_pb2.PredictRequest(no_offset=bool(no_offset), held_out=bool(held_out))
        if type:
            assign(request, "type", type)
        for name, value in (("times", times), ("at", at), ("id_columns", id_columns)):
            if value is not None:
                assign(request, name, value)
                # The API cannot tell an empty one from none, and would give another kind of answer.
                if not getattr(request, name):
                    raise InvalidInputError(f"{name} is empty; give at least one", field=name)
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
        """Stores data until it is deleted or expires, unless the server has it already.

        The columns in `set_aside` are no features. A later job can name them as its weights,
        offsets, folds, events, entries or strata.
        """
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
        """Returns the job with that id."""
        request = service_pb2.GetJobRequest(id=id)
        return Job(
            self._connection, self._connection.ask("JobService/GetJob", request, job_pb2.Job)
        )

    def jobs(
        self, state: str | None = None, *, search: str | None = None, limit: int | None = None
    ) -> list[Job]:
        """Lists all jobs, or those in one state, newest first.

        `search` keeps those whose id, name or dataset's name contains it, in any case.
        """
        request = service_pb2.ListJobsRequest(page_size=min(limit or _LARGEST_PAGE, _LARGEST_PAGE))
        if state is not None:
            assign(request, "state", state)
        if search is not None:
            assign(request, "search", search)
        pages = self._pages("JobService/ListJobs", request, service_pb2.ListJobsResponse)
        return list(
            islice((Job(self._connection, job) for page in pages for job in page.jobs), limit)
        )

    def datasets(self) -> list[Dataset]:
        """Lists the datasets, newest first, without their columns and notes."""
        request = service_pb2.ListDatasetsRequest(page_size=_LARGEST_PAGE)
        pages = self._pages(
            "DatasetService/ListDatasets", request, service_pb2.ListDatasetsResponse
        )
        return [to_dataset(dataset) for page in pages for dataset in page.datasets]

    def dataset(self, id: str) -> Dataset:
        """Returns the dataset with that id."""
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
