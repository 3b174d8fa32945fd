"""Times how long the dashboard's pages take to open in headless Chromium."""

import argparse
import json
import shutil
import statistics
from collections.abc import Iterator
from http.client import HTTPConnection
from typing import NamedTuple

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from tests.bench.base import BenchError
from tests.bench.report import Report, number
from tests.bench.service import Service

# Gives the page's clock at the frame after each selector has its count of elements.
WHEN_DRAWN = """async (counts) => {
    const frame = () => new Promise(requestAnimationFrame);
    const isThere = ([selector, count]) => document.querySelectorAll(selector).length >= count;
    while (!Object.entries(counts).every(isThere)) await frame();
    await frame();
    return performance.now() / 1000;
}"""


class Page(NamedTuple):
    title: str
    address: str
    # How many elements of each selector it has once it is complete.
    counts: dict[str, int]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, default=10_000, help="how many the server holds")
    parser.add_argument("--runs", type=int, default=7, help="how often each page is opened")


def run(arguments: argparse.Namespace) -> int:
    program = shutil.which("chromium")
    if not program:
        raise BenchError("chromium is not on PATH")
    with Service.start() as service, sync_playwright() as playwright:
        _add_small_jobs(service, arguments.jobs)
        pages = list(_pages(service))
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        times = {
            page.title: [_seconds(browser, service, page) for _ in range(arguments.runs)]
            for page in pages
        }
        version = browser.version

    report = Report("dashboard", "Opening the dashboard's pages")
    report.text(
        f"The server holds {arguments.jobs:,} jobs. Each page is opened {arguments.runs} times in "
        f"a fresh profile of Chromium {version}, and timed from the navigation to the frame after "
        "its content is drawn."
    )
    report.table(
        ["Page", "Median seconds", "Slowest"],
        (
            [title, number(statistics.median(all_)), number(max(all_))]
            for title, all_ in times.items()
        ),
    )
    report.finish(times)
    return 0


def _add_small_jobs(service: Service, count: int) -> None:
    dataset = {"synthetic": {"gauss": {}, "row_count": 10, "feature_count": 20}}
    connection = HTTPConnection(service.http)
    for place in range(count):
        spec = {"name": f"small-{place}", "dataset": dataset}
        connection.request("POST", "/api/v1/jobs", json.dumps({"spec": spec}))
        response = connection.getresponse()
        if b'"id"' not in (answer := response.read()):
            raise BenchError(f"the server refused a job: {answer.decode()}")
    connection.close()


def _pages(service: Service) -> Iterator[Page]:
    def finished(*words: object) -> tuple[str, int]:
        result = json.loads(service.call(*words, "--json", "--progress", "none").stdout)
        return result["job"], result["support_size"]

    rng, wide = np.random.default_rng(0), service.folder / "wide.npz"
    x = rng.standard_normal((200, 100_000), dtype=np.float32)
    np.savez(wide, X=x, y=x[:, :20].sum(axis=1) + rng.standard_normal(200))
    # Three charts of convergence, and two against lambda.
    whole = {"td.feature": 1, "canvas": 5}
    lasso, support = finished("cv", wide)
    yield Page(
        f"A cross-validation of 100,000 features that keeps {support}", f"jobs/{lasso}", whole
    )
    net, support = finished("cv", wide, "--penalty", "elastic-net", "--l1-ratio", 0.01)
    yield Page(f"An elastic net's that keeps {support:,}", f"jobs/{net}", whole)
    yield Page("Those two compared", f"compare?jobs={lasso},{net}", whole)
    long, _ = finished("solve", "synthetic:gauss", "--method", "pg", "--step", 1e-3)
    yield Page("A job of 200,000 iterations", f"jobs/{long}", {"td.feature": 1, "canvas": 3})
    yield Page("The list's 25 rows", "jobs", {".job-link": 25})
    yield Page("The same with their curves", "jobs", {".sparkline": 25})
    yield Page("A search of the list", "jobs?search=elastic", {".job-link": 1})


def _seconds(browser: Browser, service: Service, page: Page) -> float:
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        tab = context.new_page()
        tab.goto(f"http://{service.http}/#/{page.address}", wait_until="commit")
        return float(tab.evaluate(WHEN_DRAWN, page.counts))
