"""What `cmake --install` delivers, used from outside the tree as the manual says."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from harness import BIN, ROOT, SANITIZED, clean_environment

pytestmark = pytest.mark.skipif(SANITIZED, reason="sanitized libraries need sanitized users")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    subprocess.run(["cmake", "--install", BIN.parent, "--prefix", folder / "first"], check=True)
    return (folder / "first").rename(folder / "moved")


def write_files_of(page: str) -> list[Path]:
    """Writes each block of code that stands under a file's name, and returns those files."""
    text = (ROOT / page).read_text()
    blocks = re.findall(r"^`(\S+)`:\n\n```\w+\n(.*?)```", text, re.DOTALL | re.MULTILINE)
    for name, code in blocks:
        Path(name).write_text(code)
    return [Path(name) for name, _ in blocks]


def test_the_documented_project_builds_and_runs(prefix, folder):
    write_files_of("docs/libraries.md")
    with Path("CMakeLists.txt").open("a") as project:
        for source in write_files_of("docs/guides/own-objective.md"):
            project.write(f"add_executable({source.stem} {source})\n")
            project.write(f"target_link_libraries({source.stem} scnpg::solver)\n")
    configure = ["cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}"]
    subprocess.run(configure, check=True)
    subprocess.run(["cmake", "--build", "build"], check=True)
    settings = clean_environment(PATH=f"{prefix}/bin:{os.environ['PATH']}")
    for program in ("fit", "remote"):
        output = subprocess.check_output([folder / "build" / program], env=settings, text=True)
        assert output.splitlines()[-1] == "0.75"
    assert subprocess.check_output([folder / "build" / "phase"], text=True) == "OK\n2\n-1\n"
    # The minimum of |x - (3, 4)|^2 / 2 + |x| lies one unit from (3, 4) towards 0.
    assert subprocess.check_output([folder / "build" / "norm"], text=True) == "2.4\n3.2\n"


@pytest.mark.parametrize(
    ("place", "source"),
    [
        ("bash-completion/completions/scnpg", "completion.bash"),
        ("bash-completion/completions/scnpg-server", "completion.bash"),
        ("zsh/vendor-completions/_scnpg", "completion.zsh"),
        ("zsh/site-functions/_scnpg", "completion.zsh"),
    ],
)
def test_the_completions_are_where_the_shells_look(prefix, place, source):
    assert (prefix / "share" / place).read_text() == (ROOT / "deploy/package" / source).read_text()
