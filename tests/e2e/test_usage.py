"""Help, bad usage and bad input."""

import re
import socket
from pathlib import Path

import pytest

from harness import ROOT, Cli

COMMANDS = [
    *(
        "solve",
        "path",
        "cv",
        "compare",
        "predict",
        "inspect",
        "submit",
        "watch",
        "result",
        "cancel",
        "jobs",
    ),
    *("status", "upload", "datasets", "delete"),
]


def test_the_help_lists_every_command(local):
    listed = re.findall(r"^  ([a-z]+)  ", local.run("--help").stdout, re.MULTILINE)
    assert listed == COMMANDS
    assert "Usage:" in local.run("", status=2).stderr
    assert re.fullmatch(r"scnpg \d+\.\d+\.\d+\n", local.run("--version").stdout)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manual_names_every_flag(local, command):
    flags = set(
        re.findall(r"^  (--[a-z0-9-]+)", local.run(f"{command} --help").stdout, re.MULTILINE)
    )
    manual = set(re.findall(r"--[a-z0-9-]+", (ROOT / "docs" / "cli.md").read_text()))
    assert "--server" in flags
    assert flags <= manual


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit t.svm", "not expected"),
        ("solve", "DATA is required"),
        ("solve t.svm --lamda 1", "--lamda"),
        ("solve t.svm --lambda much", '--lambda: "much" is not a number'),
        ("solve t.svm --lambda ''", '--lambda: "" is not a number'),
        ("solve t.svm --test ''", "--test: the value is empty"),
        ("solve t.svm --max-iterations 1.5", "not a whole number"),
        ("solve t.svm --seed -1", "not between 0 and"),
        ("solve t.svm --threads 3e9", "not between"),
        ("solve t.svm --penalty ridge", '"ridge" is not one of l1, l1-minus-l2, '),
        ("solve t.svm --lambda 1 --lambda-ratio 1", "excludes"),
        ("solve t.svm --nonnegative --lower -1", "excludes"),
        ("solve t.svm --test-labels t.svm", "requires --test"),
        ("solve t.svm --positive 2 --positive 3", "--positive"),
        ("solve t.svm --mu 0.5", "--mu goes only with --penalty l1-minus-l2"),
        (
            "solve t.svm --penalty lp --gamma 3",
            "--gamma goes only with --penalty mcp or scad, not lp",
        ),
        (
            "solve t.svm --loss squared --delta 1",
            "--delta goes only with --loss huber, not squared",
        ),
        ("solve t.svm --loss poisson --positive 2", "--positive goes only with --loss logistic"),
        ("solve t.svm --init zero --init-lambda 1", "--init-lambda goes only with --init lasso"),
        ("solve t.svm --name \udcff", "not UTF-8"),
        ("solve synthetic:normal", '"normal" is not one of gauss, odct, logistic'),
        ("solve synthetic:gauss,rows", '"rows" is not of the form key=value'),
        ("solve synthetic:gauss,rows=many", '"many" is not a whole number'),
        ("solve synthetic:logistic,k=3", '"nonzeros" is not one of rows, features, seed'),
        ("solve synthetic:gauss --drop 1", "say how to read a file"),
        ("solve missing.svm", "cannot read missing.svm: No such file"),
        ("solve missing", "there is no file missing; if that is a dataset's id, name its server"),
        ("solve .", "Is a directory"),
        ("solve t.svm --weights missing", 'there is no file "missing"'),
        ("solve t.svm --init lassso", "there is no file lassso"),
        ("path t.svm --lambda 1", "--lambda"),
        ("path t.svm --lambdas 1,,2", '"" is not a number'),
        ("path t.svm --lambdas 1 --count 2", "excludes"),
        ("cv t.svm --folds 2 --fold-ids t.svm", "excludes"),
        ("compare t.svm --methods pg,newton", '"newton" is not one of'),
    ],
)
def test_bad_usage_is_explained(local, line, message):
    assert message in local.refusal(line)


@pytest.mark.parametrize(
    ("content", "place"),
    [
        ("1 1:1\n2 1:2\n3 1:three\n", "bad.svm line 3"),
        ("1 1:1\nyes 1:2\n", "bad.svm line 2"),
        ("1 1:1\n2 1:1 1:2\n", "bad.svm line 2"),
        ("1 1:1\n2 9000000000:1\n", "bad.svm line 2"),
        ("", "bad.svm"),
        ("\0\1\2\3", "bad.svm"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_line_and_the_server_goes_on(
    remote, content, place
):
    Path("bad.svm").write_text(content)
    assert place in remote.refusal("solve bad.svm")
    assert place in remote.refusal("solve t.svm --test bad.svm")
    assert remote.json("solve t.svm")["termination"] == "converged"


def test_a_bad_file_of_values_is_refused(local):
    Path("w.txt").write_text("1\n1\nheavy\n1\n1\n")
    assert "w.txt line 3" in local.refusal("solve t.svm --weights w.txt")
    Path("w.txt").write_text("1\n1\n")
    assert re.search(r"weights.* 2 .* 5", local.refusal("solve t.svm --weights w.txt"))


def test_control_characters_never_reach_the_terminal(remote):
    Path("\x1b[2J.svm").write_text("1 1:1\n2 1:\x1b[2J\n")
    Path("t.svm").rename("\x1b[2Jt.svm")
    remote.run("solve '\x1b[2Jt.svm' --name '\x1b[2J\x9b'")
    outputs = [
        remote.refusal("solve '\x1b[2J.svm'"),
        remote.refusal("solve '\x1b[2J.missing'"),
        remote.refusal("jobs '--\x1b[2J'"),
        remote.run("upload '\x1b[2Jt.svm' --progress table").stderr,
        *(remote.run(line).stdout for line in ["jobs", "jobs --json", "datasets"]),
    ]
    for output in outputs:
        assert "[2J" in output
        assert not re.search(r"[\x1b\x9b]", output)


@pytest.mark.parametrize(
    "line",
    [
        "solve t.svm",
        "submit synthetic:gauss",
        "upload -",
        "watch x",
        "cancel x",
        "delete x",
        "jobs",
    ],
)
def test_an_unreachable_server_gives_status_3_and_a_remedy(folder, line):
    done = Cli(folder, SCNPG_SERVER="unix:nobody").run(line, status=3, text="1 1:1\n")
    assert done.stderr.startswith("scnpg: cannot reach a server at unix:nobody")
    assert "start one with `scnpg-server`" in done.stderr


def test_a_port_that_never_speaks_does_not_hang_the_client(folder):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        cli = Cli(folder, SCNPG_SERVER="{}:{}".format(*silent.getsockname()))
        assert "cannot reach a server" in cli.run("jobs", status=3).stderr
