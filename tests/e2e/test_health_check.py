"""The image's health check and the Kubernetes probes, run without a container."""

import os
import re
import signal
import socket
import subprocess

import pytest

from harness import PATIENCE, ROOT, clean_environment, make_certificate


def health_check(listen, http, timeout=PATIENCE):
    environment = clean_environment(SCNPG_LISTEN=listen, SCNPG_HTTP=http)
    script = ROOT / "deploy/container/healthcheck"
    return subprocess.run([script], env=environment, timeout=timeout).returncode


def test_a_running_server_is_healthy(server):
    assert health_check(server.address, server.http) == 0
    assert health_check(server.address, "off") == 0


def test_a_server_with_tls_is_healthy_however_soon_it_hangs_up(serve, folder):
    make_certificate("server")
    server, _ = serve(f"--tls-cert {folder}/server.pem --tls-key {folder}/server.key")
    assert {health_check(server.address, server.http) for _ in range(200)} == {0}


@pytest.fixture
def strict_server(serve, folder):
    """It requires client certificates."""
    make_certificate("ca")
    make_certificate("server", "ca")
    tls = f"--tls-cert {folder}/server.pem --tls-key {folder}/server.key"
    return serve(f"{tls} --tls-client-ca {folder}/ca.pem")[0]


def test_a_server_that_requires_client_certificates_is_healthy(strict_server):
    assert health_check(strict_server.address, strict_server.http) == 0
    assert health_check(strict_server.address, "off") == 0


def test_a_server_that_hangs_does_not_pass_for_one_that_hangs_up(strict_server):
    strict_server.process.send_signal(signal.SIGSTOP)
    try:
        os.waitpid(strict_server.process.pid, os.WUNTRACED)
        with pytest.raises(subprocess.TimeoutExpired):
            health_check(strict_server.address, strict_server.http, timeout=1)
    finally:
        strict_server.process.send_signal(signal.SIGCONT)


def test_every_kubernetes_probe_runs_the_health_check_of_the_image():
    dockerfile = (ROOT / "deploy/Dockerfile").read_text()
    (command,) = re.findall(r'HEALTHCHECK .* CMD \["(.*)"\]', dockerfile)
    manifest = (ROOT / "deploy/kubernetes/statefulset.yaml").read_text()
    probes = re.findall(r"(\w+)Probe:\s+exec:\s+command: \[(.*)\]", manifest)
    assert dict(probes) == dict.fromkeys(["startup", "liveness", "readiness"], command)


@pytest.mark.parametrize("with_http", [True, False])
def test_a_port_that_takes_no_connections_is_unhealthy(with_http):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        assert health_check(address, address if with_http else "off") == 1
