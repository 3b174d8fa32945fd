"""The dashboard as it is deployed: behind the manual's nginx, with TLS and a token."""

import contextlib
import json
import re
import shlex
import shutil
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
from browsing import in_both_browsers
from playwright.sync_api import expect
from pytest import approx

from harness import ENDLESS, ROOT, Cli, make_certificate, wait_until

TOKEN = "a-token-of-some-length"
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def is_listening(port):
    with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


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
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (site,) = re.findall(
        r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.DOTALL
    )
    for written, here in {
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/scnpg/cert.pem": f"{folder}/front.pem",
        "/etc/scnpg/key.pem": f"{folder}/front.key",
        "127.0.0.1:7420": server.address,
        "127.0.0.1:7421": server.http,
    }.items():
        assert written in site
        site = site.replace(written, here)
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in TEMPORARY)
    Path("nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}"
        f" http {{ access_log off; {paths} {site} }}"
    )
    program = shutil.which("nginx") or "/usr/sbin/nginx"
    with subprocess.Popen([program, "-c", folder / "nginx.conf", "-e", "stderr"]) as nginx:
        try:
            wait_until(lambda: nginx.poll() is not None or is_listening(port))
            assert nginx.poll() is None
            yield f"127.0.0.1:{port}"
        finally:
            nginx.kill()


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
