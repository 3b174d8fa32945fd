"""A user who keeps account of all that a server has acknowledged, and holds it to that."""

import contextlib
import itertools
import json
from functools import cache
from http.client import HTTPException

import numpy as np

from harness import wait_until

TASKS = {
    "solve": {"problem": {"lambda_ratio": 0.1}},
    "path": {"path": {"grid": {"count": 40, "min_ratio": 0.01}}},
    "cv": {"cross_validation": {"grid": {"count": 20, "min_ratio": 0.01}, "fold_count": 4}},
}
TABLES = 6
MOST_JOBS = 8
ENDED = ("JOB_STATE_SUCCEEDED", "JOB_STATE_FAILED", "JOB_STATE_CANCELLED")


class Refused(Exception):
    """The server has answered with an error."""

    def __init__(self, body):
        super().__init__(body)
        self.reason = json.loads(body)["reason"]


# What a call raises if the server dies under it.
GONE = (OSError, HTTPException)


def call(server, method, path, body=None):
    if isinstance(body, dict):
        body = json.dumps(body)
    status, text = server.get(f"/api/v1{path}", method=method, body=body)
    if status != 200:
        raise Refused(text)
    return json.loads(text)


@cache
def table(number):
    rng = np.random.default_rng(number)
    a = rng.standard_normal((120, 60)).round(3)
    return a, (a[:, :8] @ rng.standard_normal(8) + rng.standard_normal(120)).round(3)


def upload(server, number, purpose="PURPOSE_UNSPECIFIED"):
    a, y = table(number)
    lines = [",".join([*(f"f{j}" for j in range(a.shape[1])), "y"])]
    lines += [",".join(map(str, row)) for row in np.column_stack([a, y])]
    header = {"name": f"table{number}.csv", "source": {"file": {}}, "purpose": purpose}
    place = "/uploads/" + call(server, "POST", "/uploads", header)["id"]
    call(server, "POST", f"{place}/chunks", "\n".join(lines))
    return call(server, "POST", f"{place}/finish")["id"]


def submit(server, dataset, task, request_id=""):
    spec = {"name": request_id, "dataset": {"id": dataset}} | TASKS[task]
    return call(server, "POST", "/jobs", {"spec": spec, "request_id": request_id})["id"]


def ended(server, job):
    def record():
        found = call(server, "GET", f"/jobs/{job}")
        return found["state"] in ENDED and found

    return wait_until(record)


def check_result(result, number, task):
    """By the optimality conditions of the lasso, at every lambda."""
    a, y = table(number)
    assert len(result["solutions"]) == {"solve": 1, "path": 40, "cv": 20}[task]
    for solution in result["solutions"]:
        found = solution["coefficients"]
        indices = [int(index) for index in found["indices"]]
        assert found["names"] == [f"f{index}" for index in indices]
        x = np.zeros(a.shape[1])
        x[indices] = found["values"]
        pull = a.T @ (y - a @ x - solution["intercept"]) / len(y) / solution["lambda"]
        assert np.abs(pull).max() < 1 + 1e-6
        assert np.abs(pull - np.sign(x))[indices].max(initial=0) < 1e-6
    if task == "cv":
        assert result["cross_validation"]["scored_folds"] == [4] * 20


class Ledger:
    """A thing is taken out of the account before a call that may delete it, and is entered only
    after the answer. So what is in doubt is in neither list."""

    def __init__(self):
        self.datasets = {}
        self.jobs = {}
        self.cancelled = set()
        self.deleted = set()
        self.requests = map("request-{}".format, itertools.count())
        self.acknowledged = 0

    def act(self, server, rng):
        """One random call, which may be refused."""
        actions = [self.upload]
        if self.datasets:
            actions += [self.delete_dataset] + [self.submit] * 4 * (len(self.jobs) < MOST_JOBS)
        if self.jobs:
            actions += [self.cancel, self.delete_job, self.delete_job]
        rng.choice(actions)(server, rng)
        self.acknowledged += 1

    def upload(self, server, rng):
        number = rng.randrange(TABLES)
        self.deleted -= {number}
        self.datasets[number] = upload(server, number)

    def submit(self, server, rng, task=None):
        number, request = rng.choice(sorted(self.datasets)), next(self.requests)
        task = task or rng.choice(list(TASKS))
        job = submit(server, self.datasets[number], task, request)
        self.jobs[job] = (number, task, request)

    def cancel(self, server, rng):
        job = rng.choice(list(self.jobs))
        self.cancelled.add(job)
        call(server, "POST", f"/jobs/{job}/cancel")

    def delete_job(self, server, rng):
        job = rng.choice(list(self.jobs))
        del self.jobs[job]
        call(server, "DELETE", f"/jobs/{job}")
        self.deleted.add(job)

    def delete_dataset(self, server, rng):
        number = rng.choice(sorted(self.datasets))
        dataset = self.datasets.pop(number)
        try:
            call(server, "DELETE", f"/datasets/{dataset}")
        except Refused as refusal:
            if refusal.reason != "DATASET_IN_USE":
                raise
            self.datasets[number] = dataset
        else:
            self.deleted.add(number)

    def audit(self, server):
        """Waits for all jobs, and then deletes those that were in doubt."""
        listed = call(server, "GET", "/datasets")["datasets"]
        assert set(self.datasets.values()) <= {dataset["id"] for dataset in listed}
        assert not {f"table{number}.csv" for number in self.deleted} & {d["name"] for d in listed}
        jobs = {job["id"] for job in call(server, "GET", "/jobs?page_size=1000")["jobs"]}
        assert jobs >= self.jobs.keys()
        assert not jobs & self.deleted
        for job, (number, task, request) in self.jobs.items():
            record = ended(server, job)
            assert submit(server, record["spec"]["dataset"]["id"], task, request) == job
            if job in self.cancelled and record["state"] == "JOB_STATE_CANCELLED":
                continue
            assert record["state"] == "JOB_STATE_SUCCEEDED", record
            check_result(call(server, "GET", f"/jobs/{job}/result"), number, task)
        for job in jobs - self.jobs.keys():
            call(server, "DELETE", f"/jobs/{job}")

    def work_until_gone(self, server, rng, most=200):
        with contextlib.suppress(*GONE):
            for _ in range(most):
                self.act(server, rng)
