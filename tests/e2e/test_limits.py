"""What would exhaust a server is refused, by the name of the limit."""

import gzip
import struct
from pathlib import Path

import pytest

from harness import ENDLESS, SANITIZED, start_endless
from problems import generate, write_libsvm

GIB = 1 << 30


@pytest.mark.skipif(SANITIZED, reason="the sanitizers need more address space than the cap")
def test_enormous_data_is_refused_within_a_memory_cap(serve):
    _, cli = serve(wrapper=["prlimit", f"--as={2 * GIB}"])
    assert cli.json("status")["memory_bytes"]["limit"] == 1.5 * GIB

    Path("index.svm").write_text("1 9000000000:1\n2 1:1\n")
    assert "--max-features" in cli.refusal("solve index.svm")

    Path("bomb.gz").write_bytes(gzip.compress(b"\n" * (64 << 20)) * 64)
    assert "--max-expanded" in cli.refusal("upload bomb.gz")

    Path("shape.idx").write_bytes(struct.pack(">HBBII", 0, 0x08, 2, 10**9, 10**9))
    assert "--max-features" in cli.refusal("upload shape.idx")
    assert "--max-features" in cli.refusal("solve synthetic:gauss,rows=1e9,features=1e9")
    assert "--max-dataset" in cli.refusal("solve synthetic:gauss,rows=1e6,features=1e6")

    assert cli.json("solve t.svm")["termination"] == "converged"


@pytest.mark.parametrize(
    ("limit", "line"),
    [
        ("--max-upload 1KB", "upload d.svm"),
        ("--max-expanded 1KB", "upload d.svm.gz"),
        ("--max-dataset 4KB", "upload d.svm"),
        ("--max-stored 4KB", "upload d.svm"),
        ("--max-rows 79", "upload d.svm"),
        ("--max-features 11", "upload d.svm"),
        ("--max-text 8", "submit t.svm --name far-too-long"),
        ("--memory 16MB", "submit synthetic:gauss,rows=2,features=45000"),
    ],
)
def test_each_limit_is_configurable_and_names_itself(serve, limit, line):
    _, cli = serve(limit)
    Path("d.svm.gz").write_bytes(
        gzip.compress(Path(write_libsvm("d.svm", *generate())).read_bytes())
    )
    assert f"({limit.split()[0]})" in cli.refusal(line)
    assert cli.id("upload t.svm").startswith("ds-")


def test_a_full_queue_refuses_until_there_is_room(serve):
    _, cli = serve("--max-queued 1")
    start_endless(cli)
    waiting = cli.id("submit t.svm")
    assert "(--max-queued)" in cli.refusal("submit t.svm")
    cli.run(f"cancel {waiting}")
    assert cli.job(cli.id("submit t.svm"))["state"] == "queued"


def test_the_operator_caps_the_time_and_the_log_of_a_job(serve):
    _, cli = serve("--max-job-time 0.2s --kept-iterations 5")
    assert cli.json(f"solve {ENDLESS}", status=1)["termination"] == "time_limit"
    job = cli.json("solve t.svm --method pg --step 1e-6 --max-iterations 20", status=1)["job"]
    _, steps = cli.progress(f"watch {job}", status=1)
    assert [step["iteration"] for step in steps] == [16, 17, 18, 19, 20]
