"""The dashboard as it is deployed: behind the manual's nginx, with TLS and a token."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from browsing import in_both_browsers
from playwright.sync_api import expect
from pytest import approx

from harness import ENDLESS, Cli, make_certificate, wait_until
from nginx import Nginx

TOKEN = "a-token-of-some-length"


@pytest.fixture
def server(serve):
    return serve(SCNPG_TOKEN=TOKEN)[0]


@pytest.fixture
def remote(folder, server):
    return Cli(folder, SCNPG_SERVER=server.address, SCNPG_TOKEN=TOKEN)


@pytest.fixture
def proxy(folder, server):
    """Gives the address of an nginx in front of the server."""
    make_certificate("authority")
    make_certificate("front", issuer="authority")
    with Nginx.start(server, folder / "front.pem", folder / "front.key") as nginx:
        yield nginx.address


@pytest.fixture
def dashboard(proxy, browse, server):
    dashboard = browse(server, f"https://{proxy}/", ignore_https_errors=True)
    dashboard.expect_failed_requests("401")
    dashboard.open("new")
    dashboard.fill({"Token": TOKEN})
    dashboard.press("Continue")
    return dashboard


@in_both_browsers
def test_a_job_is_watched_live_and_repeated_through_the_proxy(dashboard, folder, proxy, remote):
    job = remote.id(f"submit {ENDLESS}")
    dashboard.open(f"jobs/{job}")
    chart = dashboard.chart("Objective")
    end = chart.span[1]
    wait_until(lambda: chart.span[1] > end + 50)
    assert sum(url.endswith(job) for url in dashboard.requests) == 1
    dashboard.press("Cancel job")
    dashboard.expect_state("Cancelled")

    dashboard.open_whole_form()
    dashboard.fill({"Data file": Path("t.svm")})
    result = dashboard.submit(remote)
    assert json.loads(dashboard.download("Model (JSON)"))["objective"] == result["objective"]
    card = dashboard.card("Repeat this job")
    expect(card).to_contain_text("SCNPG_TOKEN")
    *words, authority = shlex.split(card.locator("code").text_content())[1:]
    assert (words[-3:], authority) == (["--server", proxy, "--ca"], "system")
    again = Cli(folder, SCNPG_TOKEN=TOKEN).json(shlex.join([*words, "authority.pem"]))
    assert again["objective"] == result["objective"]
    assert TOKEN not in dashboard.page.content()


def test_a_table_of_200_megabytes_arrives_whole(dashboard, page, remote):
    rng = np.random.default_rng(0)
    block = rng.standard_normal((1000, 20))
    block[:, 0] = 2 * block[:, 1] - block[:, 2]
    lines = "".join(",".join(map(repr, row)) + "\n" for row in block.tolist())
    repeats = 200_000_000 // len(lines) + 1
    with Path("big.csv").open("w") as file:
        file.write(",".join(["y", *(f"g{j}" for j in range(1, 20))]) + "\n")
        file.writelines([lines] * repeats)

    dashboard.choose("One λ")
    dashboard.fill({"Data file": Path("big.csv"), "Response column": "y", "λ": "1e-6"})
    expect(page.locator(".detection")).to_contain_text("read as a whole when you submit")
    dashboard.press("Submit job")
    expect(page.get_by_role("progressbar", name="Upload")).to_be_in_viewport()
    dashboard.expect_state("Converged")
    result = remote.json(f"result {dashboard.job_id}")
    assert result["row_count"] == 1000 * repeats
    values = {each["name"]: each["value"] for each in result["coefficients"]}
    assert values == approx({"g1": 2, "g2": -1}, 1e-5)
    # An id is the hash of the content.
    assert [remote.id("upload big.csv --target y")] == [
        one["id"] for one in remote.json("datasets")
    ]
    Path("big.csv").unlink()
