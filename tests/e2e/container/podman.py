"""Podman with a store of its own, set up to work without a registry, systemd or a Docker engine."""

import subprocess
from pathlib import Path

from harness import ROOT

STORE = ROOT / "build" / "podman"
SETTINGS = f"""--root {STORE}/root --runroot /run/scnpg-podman --storage-driver vfs --runtime runc
    --cgroup-manager cgroupfs --events-backend none""".split()
LIMITS = ["--ulimit", "nofile=4096:4096", "--ulimit", "nproc=4096:4096"]
BASE = "localhost/scnpg-test-base"


def podman(*words):
    command = ["podman", *SETTINGS, *words]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, f"{words}\n{done.stdout[-5000:]}"
    return done.stdout.strip()


def image_bytes(image):
    return int(podman("image", "inspect", "--format", "{{.Size}}", image))


def make_base():
    """A minimal Debian 12, which trusts the host's local certificate authorities."""
    if BASE in podman("images", "--format", "{{.Repository}}").split():
        return
    archive = STORE / "base.tar"
    hooks = [
        *(f"--dpkgopt=path-exclude=/usr/share/{name}/*" for name in ("doc", "locale", "man")),
        '--customize-hook=mkdir -p "$1/usr/local/share/ca-certificates"',
    ]
    if (authorities := Path("/usr/local/share/ca-certificates")).is_dir():
        hooks.append(f"--customize-hook=sync-in {authorities} {authorities}")
    subprocess.run(["mmdebstrap", "--variant=minbase", *hooks, "bookworm", archive], check=True)
    podman("import", "--change", "ENV PATH=/usr/sbin:/usr/bin:/sbin:/bin", archive, BASE)
    archive.unlink()
