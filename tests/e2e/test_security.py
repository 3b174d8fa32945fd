"""Tokens, TLS and client certificates, at both doors."""

import re
import ssl
from pathlib import Path

import pytest
from pytest import approx

from harness import BIN, ROOT, Cli, make_certificate

TOKEN = "correct-horse-battery-staple"
WRONG = "correct-horse-battery-stable"


@pytest.fixture
def tls_flags(folder):
    """Those for a server. The folder then has certificates of `client` and of `stranger`."""
    for authority, holders in (("ca", ["server", "client"]), ("other", ["stranger"])):
        make_certificate(authority)
        for holder in holders:
            make_certificate(holder, authority)
    return f"--tls-cert {folder}/server.pem --tls-key {folder}/server.key"


def documented_routes():
    routes = re.findall(r"^\| `([A-Z]+) (/\S+)`", (ROOT / "docs/http.md").read_text(), re.MULTILINE)
    assert len(routes) > 15
    return [(method, f"/api/v1{path}") for method, path in routes]


def browser(holder=None):
    context = ssl.create_default_context(cafile="ca.pem")
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    if holder:
        context.load_cert_chain(f"{holder}.pem", f"{holder}.key")
    return context


def test_a_token_is_needed_and_never_logged(serve, folder):
    Path("tokens").write_text(f"# The team's.\r\n{'x' * 32}\r\n{TOKEN}\r\n")
    server, anonymous = serve(f"--token-file {folder}/tokens --log-level trace")
    assert "set SCNPG_TOKEN" in anonymous.run("jobs", status=3).stderr
    wrong, right = (Cli(folder, SCNPG_SERVER=server.address, SCNPG_TOKEN=t) for t in (WRONG, TOKEN))
    assert "does not accept this token" in wrong.run("solve t.svm", status=3).stderr
    assert right.json("datasets") == []
    assert right.json("solve t.svm --lambda 0.1")["intercept"] == approx(0.75)
    assert "correct-horse" not in server.log


def test_every_route_but_health_and_the_dashboard_needs_the_token(serve):
    server, _ = serve(SCNPG_TOKEN=TOKEN)
    assert server.get("/healthz") == server.get("/readyz") == (200, "ok\n")
    assert server.get("/")[0] == 200  # The dashboard's files are the same for everyone.
    paths = ("/metrics", "/healthz/../metrics", "/%6detrics", "/a-later-route")
    for method, path in [*documented_routes(), *(("GET", path) for path in paths)]:
        assert server.get(path, method=method)[0] == 401
        assert server.get(path, method=method, Authorization=f"Bearer {WRONG}")[0] == 401
    for method, path in documented_routes():
        status, text = server.get(path, method=method, Authorization=f"Bearer {TOKEN}")
        assert status != 401
        assert "ROUTE_NOT_FOUND" not in text
    assert server.get("/metrics", Authorization=f"Bearer {TOKEN}")[0] == 200


def test_a_page_of_another_site_cannot_call_the_local_port(server):
    assert server.get("/metrics", Host="rebound.example")[0] == 403
    assert server.get("/metrics", Origin="https://other.example")[0] == 403
    assert server.get("/metrics", Origin=f"http://{server.http}")[0] == 200
    for method, path in documented_routes():
        for origin in ("null", "http://127.0.0.1:1", f"http://other.{server.http}"):
            assert server.get(path, method=method, Origin=origin)[0] == 403


def test_tls_covers_both_doors(serve, tls_flags):
    server, cli = serve(tls_flags)
    assert cli.json("solve t.svm --lambda 0.1 --ca ca.pem")["intercept"] == approx(0.75)
    assert "if it uses TLS, give --ca" in cli.run("jobs", status=3).stderr
    assert "be trusted by --ca" in cli.run("jobs --ca other.pem", status=3).stderr
    assert server.get("/metrics", browser())[0] == 200
    with pytest.raises(ConnectionError):
        server.get("/metrics")


def test_client_certificates_are_checked_at_both_doors(serve, folder, tls_flags):
    server, cli = serve(f"{tls_flags} --tls-client-ca {folder}/ca.pem")
    assert cli.json("jobs --ca ca.pem --cert client.pem --key client.key") == []
    cli.run("jobs --ca ca.pem", status=3)
    cli.run("jobs --ca ca.pem --cert stranger.pem --key stranger.key", status=3)
    assert server.get("/metrics", browser("client"))[0] == 200
    for holder in (None, "stranger"):
        with pytest.raises((ssl.SSLError, ConnectionError)):
            server.get("/metrics", browser(holder))


@pytest.mark.usefixtures("tls_flags")
@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--listen 0.0.0.0:0 --http off", "--insecure"),
        ("--listen unix:socket --http 0.0.0.0:0", "--insecure"),
        ("--token-file short", "short line 1: a token must be at least 16"),
        ("--token-file absent", "--token-file absent: No such file"),
        ("--tls-cert server.pem", "both --tls-cert and --tls-key"),
        ("--tls-cert server.pem --tls-key client.key", "--tls-key client.key cannot be used"),
    ],
)
def test_an_unsafe_or_broken_setting_stops_the_start(folder, flags, complaint):
    Path("short").write_text("secret\n")
    places = {"SCNPG_DATA_DIR": "data", "SCNPG_LISTEN": "unix:socket", "SCNPG_HTTP": "off"}
    done = Cli(folder, BIN / "scnpg-server", **places).run(flags, status=2)
    assert complaint in done.stderr
    assert "secret" not in done.stderr
    assert not Path("data").exists()
