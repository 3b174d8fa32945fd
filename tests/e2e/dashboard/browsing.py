"""Works the dashboard as a user would, and reads it as a screen reader would."""

import contextlib
import json
import math
import os
import re
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

from harness import PATIENCE, wait_until

# Makes 200,000 iterations quickly, and does not converge in them.
LONG = "synthetic:gauss,rows=10,features=20 --method pg --step 1e-3"


# Gives the text of whatever is cut off by its own box. A table may scroll, and a menu opens wider.
CUT_OFF = """() => [...document.querySelectorAll("main *:not(.scroller, .unseen, select, input)")]
    .filter((e) => getComputedStyle(e).overflowX !== "visible" && e.scrollWidth > e.clientWidth + 1)
    .map((e) => e.textContent.slice(0, 80))"""

# The main tests run in both. The others take the fixture `engine`, which is the first.
in_both_browsers = pytest.mark.parametrize("engine", ["chromium", "firefox"])

expect.set_options(timeout=1000 * PATIENCE)


def launch(playwright, engine, downloads=None):
    """Starts the system's own browser. Firefox saves files in the folder `downloads`."""
    name = {"chromium": "chromium", "firefox": "firefox-esr"}[engine]
    program = shutil.which(name)
    if not program and os.environ.get("SCNPG_TOOLCHAIN") == "conda":
        pytest.skip(f"{name} is not on PATH, and conda-forge does not have it")
    assert program, f"the dashboard's tests need {name} on PATH"
    if engine == "firefox":
        return playwright.firefox.launch(
            channel="moz-firefox", executable_path=program, downloads_path=downloads
        )
    flags = ["--disable-gpu", "--disable-quic"]
    return playwright.chromium.launch(executable_path=program, args=flags)


def number(text):
    if text == "\N{EN DASH}":
        return math.nan
    return float(text.replace(",", "").replace("\N{MINUS SIGN}", "-"))


def finished(cli, line):
    """Runs a job to its end, whether or not it converges, and returns its id."""
    with cli.start(f"{line} --json") as process:
        out, err = process.communicate(timeout=PATIENCE)
    assert process.returncode in (0, 1), err
    return json.loads(out)["job"]


class Curve(NamedTuple):
    points: int
    least: float
    greatest: float


class Chart:
    def __init__(self, page, title):
        self.page = page
        self.plot = page.get_by_role("img", name=re.compile(f"^{title};"))
        self.figure = page.get_by_role("figure").filter(has=self.plot)

    @property
    def description(self):
        return self.plot.get_attribute("aria-label")

    @property
    def span(self):
        """The ends of the horizontal axis."""
        ends = re.search(r"; \S+ (\S+) to ([^;]+)", self.description).groups()
        return tuple(map(number, ends))

    @property
    def curves(self):
        """What is in view, by label."""
        found = re.findall(r"; ([^;]+): (\d+) points between (\S+) and ([^;]+)", self.description)
        return {label: Curve(int(n), number(low), number(high)) for label, n, low, high in found}

    @property
    def picture(self):
        return self.plot.locator("canvas").evaluate("canvas => canvas.toDataURL()")

    def reading(self, label):
        """The legend's value."""
        name = self.page.get_by_text(label, exact=True)
        return self.figure.get_by_role("listitem").filter(has=name).locator("b")

    def point_at(self, share):
        """Moves the mouse to a share of the horizontal axis."""
        self.plot.scroll_into_view_if_needed()
        box = self.plot.locator(".u-over").bounding_box()
        self.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)

    def click(self, share):
        self.point_at(share)
        self.page.mouse.down()
        self.page.mouse.up()

    def drag(self, start, end):
        self.point_at(start)
        self.page.mouse.down()
        self.point_at(end)
        self.page.mouse.up()
        expect(self.page.get_by_role("button", name="Reset zoom")).to_be_visible()


class Dashboard:
    @classmethod
    def start(cls, browser, url, **options):
        """Opens a tab in a fresh profile."""
        context = browser.new_context(viewport={"width": 1280, "height": 900}, **options)
        context.set_default_timeout(1000 * PATIENCE)
        return cls(context.new_page(), url)

    def __init__(self, page, url):
        self.page = page
        self.url = url
        # Set for Firefox, whose downloads Playwright does not see.
        self.downloads = None
        self.errors = []
        self.requests = []
        self._expected = []
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("console", self._note)
        page.on("request", lambda request: self.requests.append(request.url))

    def _note(self, message):
        failed_request = message.text.startswith("Failed to load resource")
        expected = failed_request and any(sign in message.text for sign in self._expected)
        if message.type in ("error", "warning") and not expected:
            self.errors.append(f"{message.text} at {message.location['url']}")

    def expect_failed_requests(self, *signs):
        """Takes parts of the console's message, such as a status."""
        self._expected += signs

    def open(self, place=""):
        self.page.goto(f"{self.url}#/{place}")

    def open_whole_form(self, task="One λ"):
        """Opens the form for a new job, with all of its fields in view."""
        self.open("new")
        self.choose(task)
        self.unfold()

    def unfold(self):
        folded = self.page.get_by_role("button", name="More about")
        expect(folded.first).to_be_visible()
        while folded.count() > 0:
            folded.first.click()

    def close(self):
        # A route's handler may be in the middle of a poll.
        self.page.goto("about:blank")
        self.page.unroute_all(behavior="ignoreErrors")
        self.page.context.close()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def choose(self, name):
        self.page.get_by_role("radio", name=name).check()

    def field(self, label):
        controls = self.page.locator("input:visible, select:visible")
        return self.page.get_by_label(label, exact=True).and_(controls)

    def fill(self, entries):
        """Takes each field's text, choice, list of choices or path by its label."""
        for label, value in entries.items():
            field = self.field(label)
            if isinstance(value, Path):
                field.set_input_files(value)
            elif field.evaluate("control => control.tagName") != "SELECT":
                field.fill(value)
            else:
                for item in [value] if isinstance(value, str) else value:
                    field.select_option(label=item)

    def type_name(self, label, name):
        """Gives a column that the menu does not offer."""
        self.fill({label: "Type a name…", f"{label}: name": name})
        self.field(f"{label}: name").blur()

    def _send_form(self):
        # A preview that arrives can move the button in the middle of a click.
        self.page.get_by_role("button", name="Submit job", exact=True).press("Enter")

    def submit(self, remote):
        """Submits the form, and returns the result."""
        self._send_form()
        self.expect_state("Converged")
        return remote.json(f"result {self.job_id}")

    def expect_refusal(self, label, message):
        """Submits the form, and waits for an error on that field alone."""
        self._send_form()
        expect(self.page.locator("[aria-busy]")).to_have_count(0)
        expect(self.field(label)).to_have_accessible_description(re.compile(message, re.IGNORECASE))
        expect(self.field(label)).to_be_focused()
        expect(self.page.locator("[aria-invalid]")).to_have_count(1)

    def card(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def chart(self, title):
        return Chart(self.page, title)

    def tile(self, name):
        """The value under a heading in a row of large figures."""
        heading = self.page.get_by_text(name, exact=True)
        return self.page.locator(".tiles > div").filter(has=heading).locator("dd")

    @property
    def standings(self):
        """The rows of a comparison."""
        return self.page.locator(".standings tbody tr")

    def row(self, text):
        return self.page.get_by_role("row").filter(has_text=text)

    @property
    def rows(self):
        return self.page.locator("tbody tr")

    def expect_state(self, state):
        """Waits for it on a job's page."""
        expect(self.page.locator(".page-heading .badge")).to_have_text(state)

    @property
    def job_id(self):
        """That of the job whose page is open, or about to be."""
        expect(self.page).to_have_url(re.compile("#/jobs/job-"))
        return self.page.url.rpartition("/")[2]

    def download(self, name):
        return self.save(name).read_text()

    def save(self, name):
        """Presses a button, and returns the path of the file that it downloads."""
        if not self.downloads:
            with self.page.expect_download() as started:
                self.press(name)
            return Path(started.value.path())
        before = set(self.downloads.iterdir())

        def finished_file():
            new = set(self.downloads.iterdir()) - before
            # Firefox writes a ".part" beside an empty file, which it then replaces.
            with contextlib.suppress(FileNotFoundError):
                return next((f for f in new if f.suffix != ".part" and f.stat().st_size), None)

        self.press(name)
        return wait_until(finished_file)

    def faults(self, axe: str) -> list[tuple[str, ...]]:
        """What axe finds serious, and what does not fit its box or the window."""
        page = self.page
        page.evaluate(axe)
        faults = [
            (violation["id"], violation["nodes"][0]["html"])
            for violation in page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
            if violation["impact"] in ("serious", "critical")
        ]
        faults += [("cut off", text) for text in page.evaluate(CUT_OFF)]
        if page.evaluate("document.documentElement.scrollWidth") > page.viewport_size["width"]:
            faults.append(("wider than the window",))
        return faults

    def hold(self, pattern):
        """Keeps back the next matching request. Returns a function that waits for it."""
        held = []
        self.page.route(pattern, lambda route: held.append(route), times=1)

        def arrival():
            while not held:
                self.wait_for_polls(1)
            return held[0]

        return arrival

    def wait_for_polls(self, count):
        """Lets the page run for as long as it takes to ask for the status so many times."""
        for _ in range(count):
            self.page.wait_for_event("response", lambda response: response.url.endswith("/status"))

    def rewrite(self, pattern, change):
        """Passes the server's answers at matching URLs through `change`, which edits the JSON."""

        def handle(route):
            answer = route.fetch().json()
            change(answer)
            route.fulfill(body=json.dumps(answer))

        self.page.route(re.compile(pattern), handle)
