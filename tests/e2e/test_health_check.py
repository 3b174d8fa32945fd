"""The image's health check, run without a container."""

import socket
import subprocess

import pytest

from harness import PATIENCE, ROOT, clean_environment, make_certificate


def health_check(listen, http):
    environment = clean_environment(SCNPG_LISTEN=listen, SCNPG_HTTP=http)
    script = ROOT / "deploy/container/healthcheck"
    return subprocess.run([script], env=environment, timeout=PATIENCE).returncode


def test_a_running_server_is_healthy(server):
    assert health_check(server.address, server.http) == 0
    assert health_check(server.address, "off") == 0


def test_a_server_with_tls_is_healthy_however_soon_it_hangs_up(serve, folder):
    make_certificate("server")
    server, _ = serve(f"--tls-cert {folder}/server.pem --tls-key {folder}/server.key")
    assert {health_check(server.address, server.http) for _ in range(200)} == {0}


@pytest.mark.parametrize("with_http", [True, False])
def test_a_port_that_takes_no_connections_is_unhealthy(with_http):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        assert health_check(address, address if with_http else "off") == 1
