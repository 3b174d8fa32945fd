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
