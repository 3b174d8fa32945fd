"""What a task costs on a Slurm of two nodes, and what its messages cost the server."""

import argparse
import json
import re
import statistics
import time
from http.client import HTTPConnection

from tests.bench.base import Json
from tests.bench.report import Report, number
from tests.bench.service import Service

TINY = "synthetic:gauss,rows=10,features=30"
LARGE = "synthetic:logistic,rows=8000,features=4000"
ENDLESS = ("--method", "pg", "--step", "1e-9", "--tol", "0", "--max-iterations", "1e15")
WORKERS = 4
SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    with Service.start(SCNPG_EXECUTOR="slurm") as service:
        found = _tasks(service) | _download(service)
        few, many = _reports(service, LARGE), _reports(service, TINY)
    # The server's time is so much for each report and so much for each iteration in it.
    per_iteration = (many["cpu"] - few["cpu"]) / (many["iterations"] - few["iterations"])
    per_report = few["cpu"] - per_iteration * few["iterations"]

    report = Report("slurm", "Tasks on Slurm")
    report.table(
        ["Measure", "Result"],
        [
            ["A tiny job, from submission to result", f"{number(found['latency'])} s"],
            ["200 of them at once, on four CPUs", f"{number(found['rate'])} a second"],
            ["The server's CPU time for each", f"{number(1e3 * found['task_cpu'])} ms"],
            ["For a report", f"{number(1e3 * per_report)} ms"],
            ["For each iteration in it", f"{number(1e6 * per_iteration)} µs"],
            ["For 1 GB of a dataset", f"{number(found['gigabyte_cpu'])} s"],
        ],
    )
    report.finish(found | {"few": few, "many": many})
    return 0


def _tasks(service: Service) -> Json:
    times = []
    for _ in range(15):
        start = time.perf_counter()
        service.job("solve", TINY)
        times.append(time.perf_counter() - start)
    start, cpu = time.perf_counter(), service.cpu_seconds()
    for job in [service.call("submit", TINY).stdout.strip() for _ in range(200)]:
        service.call("watch", job)
    return {
        "latency": statistics.median(times),
        "rate": 200 / (time.perf_counter() - start),
        "task_cpu": (service.cpu_seconds() - cpu) / 200,
    }


def _download(service: Service) -> Json:
    job = service.call("submit", LARGE, "--max-iterations", 1).stdout.strip()
    cpu = service.cpu_seconds()
    service.call("watch", job)
    size = json.loads(service.call("datasets", "--json").stdout)[0]["size_bytes"]
    return {"gigabyte_cpu": (service.cpu_seconds() - cpu) * 1e9 / size}


def _reports(service: Service, data: str) -> Json:
    """The server's CPU time and the iterations, for each report of workers that solve `data`."""
    jobs = [service.call("submit", data, *ENDLESS).stdout.strip() for _ in range(WORKERS)]
    while len(_samples(service, "scnpg_job_iteration")) < WORKERS or _totals(service)[1] == 0:
        time.sleep(0.1)
    time.sleep(3)
    before = _totals(service)
    time.sleep(SECONDS)
    reports, iterations, cpu = (b - a for a, b in zip(before, _totals(service), strict=True))
    service.call("delete", *jobs)
    return {"cpu": cpu / reports, "iterations": iterations / reports}


def _totals(service: Service) -> tuple[float, float, float]:
    reports = _samples(service, 'scnpg_calls_total{code="OK",method="ReportProgress"')
    return sum(reports), sum(_samples(service, "scnpg_job_iteration")), service.cpu_seconds()


def _samples(service: Service, beginning: str) -> list[float]:
    connection = HTTPConnection(service.http)
    connection.request("GET", "/metrics")
    text = connection.getresponse().read().decode()
    connection.close()
    return [float(value) for value in re.findall(rf"^{re.escape(beginning)}\S* (\S+)", text, re.M)]
