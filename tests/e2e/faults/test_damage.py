"""Whatever bit of a data folder flips, and wherever a file is cut, nothing damaged is served."""

import collections
import contextlib
import random
import shutil

import pytest
from ledger import TASKS, Refused, call, ended, submit, upload

from harness import RefusedToStart, Server, run_tool


def timeless(value):
    """Without what differs when a job is run again, as one is whose end the log has lost."""
    if isinstance(value, list):
        return [timeless(entry) for entry in value]
    if not isinstance(value, dict):
        return value
    varying = ("seconds", "solve_seconds", "start_time", "end_time", "attempt")
    return {key: timeless(entry) for key, entry in value.items() if key not in varying}


def read_all(server, datasets, jobs):
    """What the server says of each thing. What it refuses or calls damaged is left out."""
    said = {}

    def note(key, read):
        with contextlib.suppress(Refused):
            said[key] = timeless(read())

    def fit(dataset):
        job = submit(server, dataset, "solve")
        ended(server, job)
        return call(server, "GET", f"/jobs/{job}/result")

    for job in jobs:
        note(job, lambda job=job: ended(server, job))
        for part in ("result", "iterations"):
            note((job, part), lambda path=f"/jobs/{job}/{part}": call(server, "GET", path))
    for kind in ("jobs", "datasets"):
        with contextlib.suppress(Refused):
            for entry in call(server, "GET", f"/{kind}")[kind]:
                said[entry["id"], "listed"] = timeless(entry)
    for dataset in datasets:
        note(dataset, lambda path=f"/datasets/{dataset}": call(server, "GET", path))
        note((dataset, "fit"), lambda dataset=dataset: fit(dataset))
    doubtful = ("damaged", "recovered", "JOB_STATE_FAILED")
    return {key: value for key, value in said.items() if not any(w in str(value) for w in doubtful)}


def damage(data, rng):
    files = [path for path in data.rglob("*") if path.is_file() and path.stat().st_size]
    files = sorted(path for path in files if path.name != "reserve")
    file = rng.choices(files, [8 if "catalogue" in path.name else 1 for path in files])[0]
    content = bytearray(file.read_bytes())
    place = rng.randrange(len(content))
    kind = rng.choice(["cut", "flip", "flip", "flip", "flip in a page's header"])
    if kind == "cut":
        del content[place:]
    else:
        if kind != "flip":
            place = min(place - place % 4096 + rng.randrange(24), len(content) - 1)
        # Unused parts of pages are zero, and a flip there would show nothing.
        while kind == "flip" and not any(content[place : place + 8]):
            place = rng.randrange(len(content))
        content[place] ^= 1 << rng.randrange(8)
    file.write_bytes(content)
    return f"{kind} at {place} of {file.name}"


def start(folder):
    try:
        return Server(folder), None
    except RefusedToStart as refusal:
        return None, refusal


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_flipped_bits_and_cut_files(tmp_path, in_full, ending):
    (sound := tmp_path / "sound").mkdir()
    server = Server(sound)
    datasets = [upload(server, number) for number in range(3)]
    jobs = [submit(server, dataset, task) for dataset in datasets[:2] for task in TASKS]
    ended(server, jobs[-1])
    truth = read_all(server, datasets, jobs)
    truth |= read_all(server, [], [])
    getattr(server, ending)()

    rng, outcomes = random.Random(ending), collections.Counter()
    for _ in range(500 if in_full else 25):
        shutil.rmtree(trial := tmp_path / "trial", ignore_errors=True)
        shutil.copytree(sound, trial, ignore=shutil.ignore_patterns("reserve"))
        print(damage(trial / "data", rng))
        shutil.copytree(trial / "data", trial / "checked")
        checked = run_tool(trial / "checked", "--check", status=None)
        assert checked.returncode in (0, 1)
        server, refusal = start(trial)
        outcome = "refused and recovered" if refusal else "served"
        if refusal:
            assert refusal.status == 1, refusal
            assert {path.name for path in (trial / "data/datasets").iterdir()} == set(datasets)
            if "later release" in str(refusal):
                continue
            run_tool(trial / "data", "--recover")
            run_tool(trial / "data", "--check")
            server = Server(trial)
        try:
            said = read_all(server, datasets, jobs)
            assert server.process.poll() is None
        finally:
            server.kill()
        assert said == {key: truth.get(key) for key in said}
        # SQLite takes a damaged log for one that a crash cut short.
        if len(said) < len(truth) and ending == "stop":
            assert checked.returncode == 1, truth.keys() - said.keys()
        outcomes[outcome, "all" if len(said) == len(truth) else "part"] += 1
    print(outcomes)
