"""What `cmake --install` delivers, used from outside the tree as docs/libraries.md says."""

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


def test_the_documented_project_builds_and_runs(prefix, folder):
    manual = (ROOT / "docs/libraries.md").read_text()
    for name, text in re.findall(
        r"^`(\S+)`:\n\n```\w+\n(.*?)```", manual, re.DOTALL | re.MULTILINE
    ):
        Path(name).write_text(text)
    configure = ["cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}"]
    subprocess.run(configure, check=True)
    subprocess.run(["cmake", "--build", "build"], check=True)
    settings = clean_environment(PATH=f"{prefix}/bin:{os.environ['PATH']}")
    for program in ("fit", "remote"):
        output = subprocess.check_output([folder / "build" / program], env=settings, text=True)
        assert output.splitlines()[-1] == "0.75"
    recovered = subprocess.check_output([folder / "build" / "phase"], text=True).split()
    assert recovered[:3] == ["5", "nonzeros,", "error"]
    assert float(recovered[3]) < 1e-9
    # The minimum of |x - (3, 4)|^2 / 2 + |x| lies one unit from (3, 4) towards 0.
    assert subprocess.check_output([folder / "build" / "norm"], text=True) == "2.4 3.2\n"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("scnpg s", "solve submit status"),
        ("scnpg solve x --lambda", "--lambda --lambda-ratio"),
        ("scnpg cv x --penalty l1-", "l1-minus-l2 l1-over-l2"),
        ("scnpg solve x --penalty l0", "l0"),
        ("scnpg solve x --output ", ""),
        ("scnpg-server --tls-c", "--tls-cert --tls-client-ca"),
        ("scnpg-server --executor ", "threads slurm"),
    ],
)
def test_the_shell_completes_commands_flags_and_choices(prefix, line, expected):
    script = """source "$1/share/bash-completion/completions/$2"
        PATH=$1/bin:$PATH COMP_WORDS=("${@:2}") COMP_CWORD=$(($# - 2))
        _scnpg "$2"
        echo "${COMPREPLY[*]}"
    """
    words = subprocess.check_output(["bash", "-c", script, "", prefix, *line.split(" ")], text=True)
    assert sorted(words.split()) == sorted(expected.split())
