"""The wheel, and an install from git, each in a new environment with nothing else on PATH."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PATIENCE = 3000
FIT = """
import scnpg
with scnpg.Client() as client:
    print(round(client.solve([[1], [2], [3], [4], [5]], [2, 3, 4, 5, 7], lambda_=0.1).intercept, 6))
"""


def run(*command, status=0, **options):
    done = subprocess.run(
        list(map(str, command)),
        capture_output=True,
        text=True,
        check=False,
        timeout=PATIENCE,
        **options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout if status == 0 else done.stdout + done.stderr


def install(folder, source, **options):
    run(sys.executable, "-m", "venv", folder)
    return run(folder / "bin/python", "-m", "pip", "install", source, **options)


@pytest.fixture(scope="module")
def wheel():
    (file,) = (ROOT / "build/wheel").iterdir()
    return file


@pytest.fixture(scope="module", params=["wheel", "git"])
def scripts(request, wheel, tmp_path_factory):
    """The bin folder of an environment. A git URL gives what has been committed."""
    folder = tmp_path_factory.mktemp("with space") / "environment"
    install(folder, wheel if request.param == "wheel" else f"git+file://{ROOT}")
    return folder / "bin"


@pytest.fixture
def bare(tmp_path):
    """How to run a program with no PATH, in an empty folder."""
    return {"env": {"HOME": str(tmp_path), "PATH": str(tmp_path)}, "cwd": tmp_path}


def test_the_command_line_cross_validates_a_compressed_file(scripts, bare):
    rows = [f"{k},{k * 7 % 5},{3 * k + 1}" for k in range(40)]
    (bare["cwd"] / "d.csv").write_text("\n".join(["x,noise,y", *rows]))
    run("gzip", bare["cwd"] / "d.csv")
    result = json.loads(run(scripts / "scnpg", "cv", "d.csv.gz", "--json", **bare))
    assert [(each["name"], round(each["value"], 2)) for each in result["coefficients"]] == [
        ("x", 3)
    ]
    run(scripts / "scnpg", "cv", "absent.csv", status=2, **bare)


def test_python_finds_the_server_in_its_package(scripts, bare):
    assert run(scripts / "python", "-c", FIT, **bare) == "0.75\n"


def test_the_server_has_its_dashboard_and_stops_cleanly(scripts, bare):
    command = [scripts / "scnpg-server", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **bare) as server:
        try:
            _, address = (server.stdout.readline().split()[-1] for _ in range(2))
            site = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with site.open(f"http://{address}") as page:
                (script,) = re.findall(r'<script[^>]* src="(.*?)"', page.read().decode())
            with site.open(f"http://{address}/{script}") as code:
                assert len(code.read()) > 10_000
        finally:
            server.send_signal(signal.SIGTERM)
    assert server.returncode == 0


def test_the_wheel_is_small_and_needs_only_glibc_2_28(wheel, tmp_path, bare):
    assert ("manylinux_2_28" in wheel.name, wheel.stat().st_size < 30e6) == (True, True)
    shutil.unpack_archive(wheel, tmp_path, "zip")
    # The sysroot holds the real glibc of that release.
    (old,) = (ROOT / "build/conda/libraries").glob("*/sysroot/lib64")
    loader = [*old.glob("ld-2.28.so"), "--inhibit-cache", "--library-path", old]
    for program in (tmp_path / "scnpg/_programs/bin").iterdir():
        files = re.findall(r"=> (/\S+)", run(*loader, "--list", program, **bare))
        assert [file for file in files if not file.startswith((str(tmp_path), str(old)))] == []
        assert program.name in run(*loader, program, "--help", **bare)


def test_a_missing_build_tool_is_named(tmp_path):
    (tools := tmp_path / "tools").mkdir()
    for name in ("git", "bash", "dirname", "cat", "sed", "xargs", "echo", "fold", "c++", "npm"):
        (tools / name).symlink_to(shutil.which(name))
    settings = {name: value for name, value in os.environ.items() if name != "SCNPG_TOOLCHAIN"}
    settings["PATH"] = str(tools)
    said = install(tmp_path / "environment", f"git+file://{ROOT}", status=1, env=settings)
    assert "These build tools are not on PATH: cmake ninja pkg-config" in said
