"""What a server keeps, and for how long: implicit uploads, rows to predict, and expiry."""

import json
from datetime import datetime
from pathlib import Path

import pytest

from harness import ROOT, SANITIZED, start_endless, wait_until
from problems import generate, write_libsvm, write_values


def table(seed):
    """A file that takes about 80 kB on the server."""
    return write_libsvm(f"{seed}.svm", *generate(seed=seed, rows=800))


def stored(cli):
    return {dataset["name"]: dataset["purpose"] for dataset in cli.json("datasets")}


def test_implicit_uploads_make_room_and_deliberate_ones_stay(serve):
    _, cli = serve("--max-stored 450KB")
    cli.run(f"upload {table(0)}")
    cli.json(f"solve {table(1)}")
    cli.run("upload 1.svm")
    cli.json("solve 0.svm")
    for seed in range(2, 12):
        assert cli.json(f"solve {table(seed)} --test {table(seed + 20)}")["test_mse"] > 0
    assert stored(cli) == {"0.svm": "upload", "1.svm": "upload", "11.svm": "job", "31.svm": "job"}

    for seed in range(2, 5):
        cli.run(f"upload {seed}.svm")
    assert "--max-stored" in cli.refusal("solve 5.svm")
    assert stored(cli) == {f"{seed}.svm": "upload" for seed in range(5)}


def test_data_for_which_a_job_waits_is_not_evicted(serve):
    _, cli = serve("--max-stored 200KB")
    blocker = cli.id("submit t.svm --method pg --step 1e-12 --max-iterations 1e15")
    jobs = [cli.id(f"submit {table(seed)}") for seed in range(2)]
    assert "--max-stored" in cli.refusal(f"submit {table(2)}")
    cli.run(f"cancel {blocker}")
    assert [cli.json(f"watch {job}")["termination"] for job in jobs] == ["converged"] * 2
    cli.json("solve 2.svm")


def test_rows_to_predict_are_not_kept_even_if_the_prediction_fails(server, remote):
    job = remote.json(f"solve {table(0)}")["job"]
    before = sorted((server.data / "datasets").iterdir())
    write_values("offsets", [1] * 800)
    assert len(remote.json(f"predict {job} {table(1)} --offset offsets")["predictions"]) == 800
    assert "800 values, but the data has 5 rows" in remote.refusal(
        f"predict {job} t.svm --offset offsets"
    )
    assert list(stored(remote)) == ["0.svm"]
    assert sorted((server.data / "datasets").iterdir()) == before
    wait_until(lambda: remote.json("status")["memory_bytes"]["used"] == 0)


@pytest.mark.skipif(SANITIZED, reason="a sanitizer must be the first library that is loaded")
def test_a_clock_that_is_set_back_stops_no_expiry_and_reverses_no_job(serve, folder):
    folders = [*Path("/usr/lib").iterdir(), ROOT / "build/conda/test/lib"]
    files = (folder / "faketime/libfaketimeMT.so.1" for folder in folders)
    library = next(filter(Path.exists, files))
    (offset := folder / "offset").write_text("+0")
    server, cli = serve(
        "--retention 2s",
        LD_PRELOAD=library,
        FAKETIME_TIMESTAMP_FILE=offset,
        FAKETIME_NO_CACHE=1,
        FAKETIME_DONT_FAKE_MONOTONIC=1,
    )
    cli.json("solve t.svm")
    job = start_endless(cli)
    (folder / "next").write_text("-1d")
    (folder / "next").replace(offset)

    wait_until(lambda: [entry["id"] for entry in cli.json("jobs")] == [job])
    cli.run(f"cancel {job}")

    def ended():
        record = json.loads(server.get(f"/api/v1/jobs/{job}")[1])
        return "end_time" in record and record

    record = wait_until(ended)
    start, end = (datetime.fromisoformat(record[key]) for key in ("start_time", "end_time"))
    assert (end - start).total_seconds() >= record["last_iteration"]["seconds"]
    wait_until(lambda: cli.json("jobs") == cli.json("datasets") == [])
