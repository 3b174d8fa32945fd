import functools
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

pytest.register_assert_rewrite("browsing")

from browsing import Dashboard, launch  # noqa: E402 - it must follow the line above

from harness import ROOT  # noqa: E402


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


# Playwright keeps an event loop running in this thread, which other folders' tests must not meet.
@pytest.fixture(scope="module")
def browsers(downloads):
    """Returns a function that gives the browser of an engine."""
    with sync_playwright() as playwright:
        yield functools.cache(functools.partial(launch, playwright, downloads=downloads))


@pytest.fixture(scope="module")
def axe():
    """The source of the pinned axe-core, installed at first use and whenever the pin changes."""
    pins, home = Path(__file__).with_name("axe"), ROOT / "build" / "axe"
    lock, installed = (pins / "package-lock.json").read_text(), home / "installed"
    if not installed.exists() or installed.read_text() != lock:
        shutil.copytree(pins, home, dirs_exist_ok=True)
        flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]
        subprocess.run(["npm", "ci", *flags], cwd=home, check=True)
        installed.write_text(lock)
    return (home / "node_modules/axe-core/axe.min.js").read_text()


@pytest.fixture
def engine():
    return "chromium"


@pytest.fixture
def browse(browsers, engine, downloads, serve):
    """Returns a function that gives a server's dashboard in a fresh browser profile. The test fails
    if its console has an error that was not expected. It closes before `serve` stops the server."""
    dashboards = []

    def start(server, url=None, **options):
        url = url or f"http://{server.http}/"
        dashboards.append(Dashboard.start(browsers(engine), url, **options))
        dashboards[-1].downloads = downloads if engine == "firefox" else None
        return dashboards[-1]

    yield start
    errors = [error for dashboard in dashboards for error in dashboard.errors]
    for dashboard in dashboards:
        dashboard.close()
    assert errors == []


@pytest.fixture
def dashboard(browse, server):
    return browse(server)


@pytest.fixture
def page(dashboard):
    return dashboard.page
