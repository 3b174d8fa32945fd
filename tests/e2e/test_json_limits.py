"""Model files at and past the limits of docs/model-file.md, in both clients."""

import json
import os
import random
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import scnpg
from harness import BIN, PATIENCE, SANITIZED, clean_environment
from problems import MODEL
from scnpg import _model_text

# What follows the first key and its value.
REST = ", " + json.dumps(MODEL)[1:]
TOO_DEEP = "more than 64 levels of nesting"
TOO_MANY = 'more than 25000000 values outside "solutions"'
# With so little memory, a server's own limit comes first.
TOO_LONG = 'more than 512 MiB outside "solutions"|--max-upload'

LOAD = """
import sys, scnpg
try:
    print(scnpg.Model.load(sys.argv[1]).intercept)
except scnpg.InvalidInputError as error:
    print(error, file=sys.stderr)
    sys.exit(2)
"""
READERS = {
    "predict": lambda file: [BIN / "scnpg", "predict", file, "t.svm"],
    "init": lambda file: [BIN / "scnpg", "solve", "t.svm", "--init", file],
    "python": lambda file: [sys.executable, "-c", LOAD, file],
}
# --init takes a pipe, or a file that does not begin with a brace, for a list of numbers.
without_init = pytest.mark.parametrize("reader", ["predict", "python"])
every_reader = pytest.mark.parametrize("reader", READERS)

pytestmark = pytest.mark.usefixtures("folder")


def read(reader, status, source=None):
    """Reads model.json, or the output of a shell command, in 1 GB. Returns the message, with
    its numbers ungrouped."""
    command = shlex.join(map(str, READERS[reader]("/dev/stdin" if source else "model.json")))
    # Sanitizers reserve terabytes. The variables keep threads from reserving more on more cores.
    limit = "" if SANITIZED else "ulimit -v 1000000;"
    done = subprocess.run(
        ["sh", "-c", f"({source or 'true'}) 2>/dev/null | ({limit} exec {command})"],
        env=clean_environment(OPENBLAS_NUM_THREADS=1, MALLOC_ARENA_MAX=2),
        capture_output=True,
        text=True,
        check=False,
        timeout=PATIENCE,
    )
    Path("model.json").unlink(missing_ok=True)
    assert done.returncode == status, done.stderr
    return re.sub(r"(?<=\d),(?=\d)", "", done.stderr)


def write(text):
    Path("model.json").write_text(text)


@every_reader
@pytest.mark.parametrize("key", ["first", "solutions"])
def test_nesting_is_limited_to_64_levels(reader, key):
    for arrays, status in [(63, 0), (64, 2), (100_000, 2)]:
        write(f'{{"{key}": {"[" * arrays}{"]" * arrays}{REST}')
        assert (f"model.json: the file has {TOO_DEEP}" in read(reader, status)) == (status == 2)


@every_reader
def test_objects_count_as_nesting_too(reader):
    write('{"a":' * 100_000)
    assert TOO_DEEP in read(reader, 2)


@without_init
def test_20_mb_of_brackets_are_refused(reader):
    write("[" * 20_000_000)
    assert TOO_DEEP in read(reader, 2)


@every_reader
def test_brackets_within_text_are_not_nesting(reader):
    texts = ["[" * 100, "\\", "{" * 100, '\\"' + "[" * 100, '"solutions": [']
    write(json.dumps({"notes": texts, "kind": "solutions"} | MODEL))
    read(reader, 0)


@every_reader
def test_a_huge_flat_file_is_refused(reader):
    write('{"first": [' + "0," * 25_000_000 + "0]" + REST)
    assert TOO_MANY in read(reader, 2)


def test_python_refuses_a_file_past_8_gib_unread():
    write('{"solutions": [')
    os.truncate("model.json", (8 << 30) + 1)
    assert "more than 8192 MiB" in read("python", 2)


@without_init
@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("cat /dev/zero", "a model file is JSON, and this is not"),
        ("yes 1,2,3", "a model file is JSON, and this is not"),
        ("yes [", TOO_DEEP),
        ("echo [; yes '[],'", TOO_MANY),
        ("yes ' '", TOO_LONG),
        ("echo '{\"'; yes", TOO_LONG),
    ],
)
def test_a_pipe_without_end_is_refused(reader, source, message):
    assert re.search(message, read(reader, 2, source))


@pytest.mark.skipif(SANITIZED, reason="a sanitizer cannot run with a limit on memory")
@every_reader
def test_a_lack_of_memory_within_the_limits_is_reported(reader):
    write('{"first": [' + '{"a":{}},' * 8_000_000 + "0]" + REST)
    assert re.search("not enough memory|of memory are needed", read(reader, 2))


@every_reader
def test_many_keys_do_not_take_quadratic_time(reader):
    write(json.dumps({f"key{k}": 0 for k in range(1_000_000)} | MODEL))
    read(reader, 0)


@without_init
def test_the_solutions_of_a_long_path_are_neither_counted_nor_held(reader):
    entry = json.dumps({"index": 1234, "name": "x1235", "value": 0.1 + 0.2}).rjust(80) + ","
    source = f"""echo '{{"solutions": ['; yes '{entry}' | head -n 7000000; echo '0]{REST}'"""
    read(reader, 0, source)


@every_reader
def test_a_line_number_counts_the_solutions_or_says_that_it_does_not(reader):
    write('{"solutions": [' + "0,\n" * 1_000_000 + "0],\n oops")
    expected = 'line 1000002|line 2.*the lines of "solutions" are not counted'
    assert re.search(expected, read(reader, 2))


def test_a_start_that_claims_billions_of_features_is_refused_unbuilt(server):
    huge = json.dumps(MODEL | {"feature_count": 2**31 - 1})
    message = "has 2147483647 features, but the data has 1"
    write(huge)
    assert message in read("init", 2)
    write(huge)
    with scnpg.Client(server.address) as client, pytest.raises(ValueError, match=message):
        client.solve("t.svm", init="model.json")


def test_python_refuses_a_number_past_the_doubles():
    write(json.dumps(MODEL | {"intercept": 10**400}))
    with pytest.raises(scnpg.InvalidInputError, match=r"model\.json"):
        scnpg.Model.load("model.json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_python_reads_the_same_wherever_its_blocks_end(monkeypatch, encoding):
    rng = random.Random(0)

    def text():
        return "".join(rng.choices('\\"[]{},é😀 ', k=rng.randrange(8)))

    for size in range(4, 60):
        others = {text(): [text(), {"solutions": [text()]}] for _ in range(5)}
        document = others | {"solutions": [[text()] for _ in range(20)], "last": [text()]}
        Path("model.json").write_text(json.dumps(document, ensure_ascii=False), encoding)
        monkeypatch.setattr(_model_text, "_BLOCK_BYTES", size)
        with Path("model.json").open("rb") as stream:
            assert _model_text.read_document(stream) == document | {"solutions": []}
