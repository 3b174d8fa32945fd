"""Uploads an array of 1 GB from the Python client, and measures its rate and memory."""

import argparse
import re
import time
from pathlib import Path

import numpy as np

import scnpg
from tests.bench.report import Report, megabytes, number
from tests.bench.service import Service

ROWS, FEATURES = 125_000, 1_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    values = np.random.default_rng(0).random(ROWS * FEATURES)
    measurements = []
    for order, array in (
        ("By rows", values.reshape(ROWS, FEATURES)),
        ("By columns", values.reshape(FEATURES, ROWS).T),
    ):
        with Service.start() as service, scnpg.Client(service.address) as client:
            Path("/proc/self/clear_refs").write_text("5")
            before, times = _peak_bytes(), []
            for _ in range(2):
                start = time.perf_counter()
                client.upload(array)
                times.append(time.perf_counter() - start)
            measurements.append((order, times[0], times[1], _peak_bytes() - before))

    report = Report("upload", "Uploading an array")
    report.text(
        f"{ROWS:,} by {FEATURES:,} doubles over loopback. The time is all of `Client.upload`: "
        "hashing, sending, and the server's checking, storing and syncing. The second time "
        "nothing is sent."
    )
    report.table(
        ["Order", "Seconds", "MB/s", "Seconds again", "Extra memory of the client"],
        (
            [
                order,
                number(first),
                number(values.nbytes / first / 1e6),
                number(again),
                megabytes(extra),
            ]
            for order, first, again, extra in measurements
        ),
    )
    report.finish(measurements)
    return 0


def _peak_bytes() -> int:
    (kibibytes,) = re.findall(r"VmHWM:\s+(\d+) kB", Path("/proc/self/status").read_text())
    return int(kibibytes) * 1024
