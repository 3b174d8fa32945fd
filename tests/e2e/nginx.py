"""nginx in front of a server, with the configuration that docs/deployment.md gives."""

import contextlib
import os
import re
import shutil
import socket
import subprocess

from harness import ROOT, wait_until

TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def is_listening(port):
    with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


def release_of(program):
    banner = subprocess.run([program, "-v"], check=True, capture_output=True, text=True).stderr
    return tuple(map(int, re.search(r"(\d+)\.(\d+)\.(\d+)", banner).groups()))


def documented_site(release, places):
    """`places` maps each address and path of the manual to the one that stands in for it."""
    manual = (ROOT / "docs/deployment.md").read_text()
    (site,) = re.findall(r"```nginx\n(.*?)```", manual, re.DOTALL)
    if release < (1, 25, 1):
        (older_form,) = re.findall(r"`(listen [^`]*)`", manual)
        site, count = re.subn(r"listen .*\s+http2 on;", older_form, site)
        assert count == 1
    for written, here in places.items():
        assert written in site
        site = site.replace(written, here)
    return site


class Nginx:
    """It keeps its files in the server's folder."""

    def __init__(self, folder, port):
        self.folder = folder
        self.address = f"127.0.0.1:{port}"

    @classmethod
    @contextlib.contextmanager
    def start(cls, server, certificate, key):
        program = shutil.which("nginx") or "/usr/sbin/nginx"
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        folder = server.folder
        nginx = cls(folder, port)
        places = {
            "listen 443": f"listen {nginx.address}",
            "/etc/scnpg/cert.pem": str(certificate),
            "/etc/scnpg/key.pem": str(key),
            "127.0.0.1:7420": server.address,
            "127.0.0.1:7421": server.http,
        }
        site = documented_site(release_of(program), places)
        paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in TEMPORARY)
        # Started by root, nginx looks up a group that not every system has.
        user = "user root;" if os.geteuid() == 0 else ""
        (folder / "nginx.conf").write_text(
            f"{user} daemon off; master_process off; pid {folder}/nginx.pid;"
            " error_log stderr warn; events {} http { log_format paths $uri;"
            f" access_log {folder}/requests.log paths; {paths} {site} }}"
        )
        with subprocess.Popen([program, "-c", folder / "nginx.conf", "-e", "stderr"]) as process:
            try:
                wait_until(lambda: process.poll() is not None or is_listening(port))
                assert process.poll() is None
                yield nginx
            finally:
                process.kill()

    @property
    def requests(self):
        """The path of each request that has ended."""
        return (self.folder / "requests.log").read_text().splitlines()
