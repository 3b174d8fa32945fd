"""What a program could rely on in each release still holds. Additions are free."""

import subprocess

import pytest
import surface
from release import answer, breaks, differences

from harness import PATIENCE, ROOT


def test_flags_keep_their_choices_defaults_and_variables(release, folder):
    # The multinomial loss is the default only for a response that the first release refused.
    widened = {
        "--loss defaults to logistic squared": "--loss defaults to logistic multinomial squared"
    }
    released = {
        line: [widened.get(fact, fact) for fact in facts]
        for line, facts in release.read("flags").items()
    }
    assert breaks(released, surface.describe_flags(folder)) == []


def test_commands_keep_their_exit_statuses_and_json(release, inputs, remote):
    old = release.read("commands")
    assert breaks(old, surface.describe_commands(remote, list(old))) == []


def test_http_routes_keep_their_statuses_and_json(release, server):
    old = release.read("routes")
    assert breaks(old, surface.describe_routes(server, list(old))) == []


def test_python_keeps_its_names_signatures_and_options(release):
    assert breaks(release.read("python-package"), surface.describe_package()) == []


# A later release may find more to warn of. The package's warnings are all UserWarnings.
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_python_objects_keep_their_attributes_and_types(release, client):
    assert breaks(release.read("python-objects"), surface.describe_objects(client)) == []


def test_default_settings_give_the_same_answers(release, cli):
    old = release.read("defaults")
    assert differences(old, {line: answer(cli.json(line)) for line in old}, 1e-6) == []


def test_a_cpp_program_still_compiles(release, tmp_path):
    protos = sorted(ROOT.glob("proto/scnpg/v1/*.proto"))
    subprocess.run(["protoc", f"-I{ROOT}/proto", f"--cpp_out={tmp_path}", *protos], check=True)
    includes = [f"-I{ROOT}/solver/include", f"-I{ROOT}/client/cpp/include", f"-I{tmp_path}"]
    command = ["g++", "-std=c++20", "-fsyntax-only", *includes, release.folder / "program.cc"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
