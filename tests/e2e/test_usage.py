"""Help, bad usage and bad input."""

import re
import socket
from pathlib import Path

import pytest

from harness import Cli

COMMANDS = [
    *("solve", "path", "cv", "stability", "compare", "predict", "inspect"),
    *("submit", "watch", "result", "cancel", "jobs", "pin", "unpin", "status"),
    *("upload", "datasets", "delete"),
]


def test_the_help_lists_every_command(local):
    listed = re.findall(r"^  ([a-z]+)  ", local.run("--help").stdout, re.MULTILINE)
    assert listed == COMMANDS
    assert "Usage:" in local.run("", status=2).stderr
    assert re.fullmatch(r"scnpg \d+\.\d+\.\d+\n", local.run("--version").stdout)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit t.svm", 'there is no command "fit"; see `scnpg --help`'),
        ("solve t.svm t.svm", "not expected"),
        ("--json jobs", "--json goes after the command"),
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
        ("solve t.svm --positive 2 --positive 3", "give --positive once, with commas"),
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
        ("cv t.svm --tune mcp", '"mcp" is not of the form NAME=V1,V2'),
        ("cv t.svm --tune =1,2", "is not of the form NAME=V1,V2"),
        ("cv t.svm --tune gamma=\udcff", "not UTF-8"),
        ("cv t.svm --type class", "--type requires --output-predictions"),
        ("cv t.svm --detach --output-predictions p.txt", "excludes"),
        ("cv t.svm --select bic", '"bic" is not one of min, 1se'),
        ("path t.svm --select min", '"min" is not one of aic, bic, ebic'),
        ("path t.svm --tune ridge=0,1", "path has no flag --tune, which belongs to cv;"),
        ("stability t.svm --relax 1", "stability has no flag --relax, which belongs to solve, "),
        ("stability t.svm --picks 2 --max-false 1", "excludes"),
        ("stability t.svm --output m.json", "has no model for --output to write"),
        ("predict m.json t.svm --at ''", "--at: the value is empty"),
        ("watch a b --output m.json", "--output writes the file of one job"),
        ("compare t.svm --methods pg,newton", '"newton" is not one of'),
    ],
)
def test_bad_usage_is_explained(local, line, message):
    assert message in local.refusal(line)


@pytest.mark.parametrize(
    ("line", "guess"),
    [
        ("stabilty t.svm", "stability"),
        ("slove path", "solve"),
        ("--sever unix:x jobs", "--server"),
        ("solve t.svm --standardise", "--standardize"),
        ("solve --lamda=1", "--lambda"),
        ("solve t.svm --l1_ratio 1", "--l1-ratio"),
        ("solve t.svm -target y", "--target"),
        ("cv t.svm --outer 5", "--outer-folds"),
        ("predict --id-column id m.json t.svm", "--id-columns"),
        ("solve t.svm --penalty mpc", "mcp"),
        ("solve t.svm --penalty lasso", "l1"),
        ("solve t.svm --loss logistc", "logistic"),
        ("path t.svm --select BIC", "bic"),
        ("jobs --state runing", "running"),
        ("solve synthetic:gaus", "gauss"),
    ],
)
def test_a_mistyped_word_gets_a_suggestion(local, line, guess):
    assert f"did you mean {guess}?" in local.refusal(line)


@pytest.mark.parametrize("line", ["frobnicate", "solve t.svm --zzz", "solve t.svm --penalty l2"])
def test_a_word_that_is_like_none_gets_no_suggestion(local, line):
    assert "did you mean" not in local.refusal(line)


@pytest.mark.parametrize(
    ("command", "wanted"),
    [
        ("solve", "--target --penalty --lambda --standardize --test --output"),
        ("path", "--target --select --output --full"),
        ("cv", "--target --drop --tune --select --output --output-predictions --full --json"),
        ("stability", "--target --standardize --threshold --max-false"),
        ("predict", "--id-columns --at --type --output"),
        ("jobs", "--search"),
    ],
)
def test_the_help_leads_with_a_few_flags_and_lists_each_flag_once(local, command, wanted):
    text = local.run(f"{command} --help").stdout
    first = next(part for part in text.split("\n\n") if "\n  --" in part)
    leading, flags = (re.findall(r"^  (--[a-z0-9-]+)", part, re.M) for part in (first, text))
    assert set(wanted.split()) <= set(leading)
    assert len(leading) <= 12
    assert len(flags) == len(set(flags))


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_the_examples_of_the_help_are_good_usage(local, command):
    examples = re.findall(
        r"^  (?:\w+=\$\()?scnpg (.*?)\)?$", local.run(f"{command} --help").stdout, re.M
    )
    assert examples
    for example in examples:
        name, *words = example.split()
        known = re.findall(r"^  (--[a-z0-9-]+)", local.run(f"{name} --help").stdout, re.M)
        assert {word for word in words if word.startswith("--")} <= set(known)
        # The values are read before the help is printed.
        local.run(f"{example} --help")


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


def test_a_flag_without_its_value_says_so(local):
    assert "--relax needs a value" in local.refusal("solve t.svm --relax")
