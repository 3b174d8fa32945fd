import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

pytest.register_assert_rewrite("browsing")

from browsing import Dashboard  # noqa: E402 - it must follow the line above

from harness import PATIENCE  # noqa: E402

expect.set_options(timeout=1000 * PATIENCE)


# Playwright keeps an event loop running in this thread, which other folders' tests must not meet.
@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium")
    assert program, "the dashboard's tests need chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-quic"]
        )


@pytest.fixture
def browse(browser, serve):
    """Returns a function that gives a server's dashboard in a fresh browser profile. The test fails
    if its console has an error that was not expected. It closes before `serve` stops the server."""
    dashboards = []

    def start(server):
        context = browser.new_context(viewport={"width": 1280, "height": 900})
        context.set_default_timeout(1000 * PATIENCE)
        dashboards.append(Dashboard(context.new_page(), server))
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
