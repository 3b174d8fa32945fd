"""`buf breaking` compares the API, storage and worker protos with those of each release."""

import json
import shutil
import subprocess

import pytest
from release import BUF

from harness import ROOT

# The strictest rules. They also protect generated code, which names files, messages and fields.
RULES = json.dumps({"version": "v1", "breaking": {"use": ["FILE"]}})
FOUND_BREAKS = 100


def broken_rules(protos, release):
    against = release.folder / "protos.binpb"
    command = [BUF, "breaking", protos, "--against", against, "--config", RULES]
    done = subprocess.run([*command, "--error-format", "json"], capture_output=True, text=True)
    assert done.returncode == (FOUND_BREAKS if done.stdout else 0), done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_the_protos_break_nothing(release):
    assert broken_rules(ROOT / "proto", release) == []


@pytest.mark.parametrize(
    ("file", "old", "new", "rule"),
    [
        ("v1/service.proto", "rpc CancelJob(", "rpc StopJob(", "RPC_NO_DELETE"),
        ("storage/v1/storage.proto", "double intercept =", "float intercept =", "FIELD_SAME_TYPE"),
        ("worker/v1/worker.proto", " checkpoint = 3;", " checkpoint = 999;", "FIELD_NO_DELETE"),
    ],
)
def test_a_break_is_caught(release, tmp_path, file, old, new, rule):
    protos = shutil.copytree(ROOT / "proto", tmp_path / "proto")
    changed = protos / "scnpg" / file
    changed.write_text(changed.read_text().replace(old, new))
    assert rule in [finding["type"] for finding in broken_rules(protos, release)]
