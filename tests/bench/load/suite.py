"""Loads a server with 10,000 jobs and 1,000 watchers, and measures latency, streaming and lists."""

import argparse
import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median, quantiles

import numpy as np

from tests.bench.base import BUILD, Json, run_program, say
from tests.bench.defaults.cases import TUNING
from tests.bench.report import Report, megabytes, milliseconds, number
from tests.bench.service import Service

JOBS, CLIENTS, WATCHERS = 10_000, 50, 1_000
STORED_JOBS = 100_000
LATENCY_JOBS = 1_000
STREAMING_ROUNDS = 20
WATCHING_ROUNDS = 5
STORING_ROUNDS = 9
PATH_SHAPES = ((500, 100), (200, 5_000), (5_000, 500), (1_000, 10_000))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quick", action="store_true", help="take a tenth of the jobs")


def run(arguments: argparse.Namespace) -> int:
    share = 10 if arguments.quick else 1
    report = Report("load", "A server under load")
    report.text("The server has two workers and a data folder. Its callers share its machine.")
    with Service.start(workers=2) as service:
        measurements = {
            "latency": _latency(service, report),
            "streaming": _streaming(service, report),
            "storing": _storing(service, report),
            "crowd": _crowd(service, report, JOBS // share),
            "lists": _lists(service, report, STORED_JOBS // share),
        }
    measurements["watchers"] = _watchers(report)
    report.finish(measurements)
    crowd = measurements["crowd"]
    return int((crowd["right"], crowd["complete_watches"]) != (JOBS // share, WATCHERS))


def _generate(service: Service, *words: object) -> Json:
    say(" ".join(map(str, words)))
    seen: Json = json.loads(run_program(BUILD / "tests/load_generator", service.address, *words))
    return seen


def _sync_seconds(service: Service) -> float:
    """The median time to append a page to a file on the server's disk and sync it."""
    times = []
    with (service.folder / "probe").open("wb", buffering=0) as file:
        for _ in range(200):
            start = time.perf_counter()
            file.write(bytes(4096))
            os.fdatasync(file.fileno())
            times.append(time.perf_counter() - start)
    return median(times)


def _latency(service: Service, report: Report) -> Json:
    seen = _generate(service, "latency", LATENCY_JOBS)
    seen["sync_seconds"] = _sync_seconds(service)
    times = seen["seconds"]
    slow = quantiles(times, n=100)[-1]
    report.heading("A tiny job")
    report.text(
        f"From submission to result, over {len(times):,} jobs one after another: a median of "
        f"{milliseconds(median(times))} ms, and 99% within {milliseconds(slow)}"
        f" ms. One sync of the disk takes {milliseconds(seen['sync_seconds'])} ms."
    )
    return seen


def _streaming(service: Service, report: Report) -> Json:
    seen = _generate(service, "streaming", STREAMING_ROUNDS)
    added = median(b / a - 1 for a, b in zip(seen["alone"], seen["watched"], strict=True))
    report.heading("Streaming")
    report.text(
        f"A solve of {seen['iterations']:,} iterations takes {milliseconds(median(seen['alone']))} "
        f"ms. A watcher adds {added:+.1%}, as the median of {STREAMING_ROUNDS} pairs of runs."
    )
    return seen


def _watchers(report: Report) -> Json:
    """The server inherits one core, and its callers get the others."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        with Service.start() as service:
            os.sched_setaffinity(0, cores - {min(cores)} or cores)
            seen = _generate(service, "watchers", WATCHING_ROUNDS, WATCHERS)
    finally:
        os.sched_setaffinity(0, cores)
    lost = median(1 - b / a for a, b in zip(seen["alone"], seen["watched"], strict=True))
    report.heading("Many watchers on one core")
    report.text(
        f"A solve makes {median(seen['alone']):,.0f} iterations in four seconds. With {WATCHERS:,} "
        f"watchers it loses {lost:.1%} of them, as the median of {WATCHING_ROUNDS} pairs of runs. "
        f"{seen['complete_watches']:,} of {WATCHING_ROUNDS * WATCHERS:,} watchers got every "
        "iteration once and in order."
    )
    return seen


def _storing(service: Service, report: Report) -> Json:
    """All of a path's time after its first lambda that is no solve's counts as storing."""
    rows = []
    for shape in PATH_SHAPES:
        # Not synthetic, whose recovery error would be counted too.
        x, y = TUNING.correlated(*shape, 20, "squared")
        np.save(service.folder / "x.npy", np.asarray(x))
        np.savetxt(service.folder / "y.txt", y)
        files = (service.folder / "x.npy", "--labels", service.folder / "y.txt")
        data = service.call("upload", *files).stdout.strip()
        times = []
        for _ in range(STORING_ROUNDS):
            result = service.job("path", data, progress=True)
            solving = sum(solution["solve_seconds"] for solution in result["solutions"][1:])
            whole = result["solve_seconds"]
            times.append((whole, 1 - (result["progress"][0]["seconds"] + solving) / whole))
        seconds, shares = zip(*times, strict=True)
        rows.append(("{:,} by {:,}".format(*shape), median(seconds), median(shares)))
    report.heading("Storing a default path as it goes")
    report.table(
        ["Data", "Milliseconds", "Share outside the solver"],
        ([name, milliseconds(whole), f"{share:.1%}"] for name, whole, share in rows),
    )
    return {"rows": rows}


def _crowd(service: Service, report: Report, jobs: int) -> Json:
    samples = []
    with ThreadPoolExecutor() as pool:
        crowd = pool.submit(_generate, service, "crowd", jobs, CLIENTS, WATCHERS)
        while not crowd.done():
            status = json.loads(service.call("status", "--json").stdout)
            if status["streams"]["used"] >= WATCHERS:
                samples.append((service.resident_bytes(), service.threads()))
            time.sleep(0.25)
    seen = crowd.result()
    seen["samples"] = samples
    report.heading("A crowd")
    report.text(
        f"{CLIENTS} clients each submit, watch and fetch one tiny job after another, while "
        f"{WATCHERS:,} watchers follow a long one. {seen['right']:,} of {jobs:,} jobs gave the "
        f"right answer, at {number(jobs / seen['seconds'])} a second, and "
        f"{seen['complete_watches']:,} watchers got every iteration once and in order."
    )
    quarters = [samples[len(samples) * k // 4 : len(samples) * (k + 1) // 4] for k in range(4)]
    peaks = [
        [max(column) for column in zip(*quarter, strict=True)] for quarter in quarters if quarter
    ]
    report.table(
        ["Quarter of the run", "Most resident memory", "Most threads"],
        ([k, megabytes(size), threads] for k, (size, threads) in enumerate(peaks, start=1)),
    )
    return seen


def _lists(service: Service, report: Report, stored: int) -> Json:
    present = sum(json.loads(service.call("status", "--json").stdout)["jobs"].values())
    _generate(service, "crowd", max(stored - present, 0), CLIENTS, 0)
    seconds = {}
    for words in ("jobs", "jobs --state failed", "status", "jobs --limit 0"):
        start = time.perf_counter()
        service.call(*words.split())
        seconds[words] = time.perf_counter() - start
    report.heading(f"With {stored:,} jobs stored")
    report.text(f"The server then has {megabytes(service.resident_bytes())} resident.")
    report.table(
        ["Command", "Milliseconds"],
        ([f"`scnpg {words}`", milliseconds(taken)] for words, taken in seconds.items()),
    )
    return seconds
