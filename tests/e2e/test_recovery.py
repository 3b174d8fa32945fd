"""A server deletes nothing that it cannot account for, serves nothing damaged, and says how to go
on."""

import contextlib
import shutil
import sqlite3
import struct

import pytest
from pytest import approx

from harness import RefusedToStart, run_tool, start_endless
from problems import generate, write_libsvm


def refusal_to_start(server):
    with pytest.raises(RefusedToStart) as refusal:
        server.start()
    assert refusal.value.status == 1
    return str(refusal.value).splitlines()[-1]


def flip_sign(file, number):
    content = bytearray(file.read_bytes())
    content[content.index(struct.pack("<d", number)) + 7] ^= 0x80
    file.write_bytes(content)


@pytest.mark.parametrize("state", ["empty", "missing"])
def test_a_lost_catalogue_costs_no_dataset(server, remote, state):
    dataset = remote.id("upload t.svm")
    server.stop()
    catalogue = server.data / "catalogue.db"
    catalogue.write_bytes(b"") if state == "empty" else catalogue.unlink()
    for _ in range(2):
        complaint = refusal_to_start(server)
        assert f"catalogue.db is {state}" in complaint
        assert "scnpg-server --recover" in complaint
    assert f"it is {state}" in run_tool(server.data, "--check", status=1).stdout

    assert f"Added {dataset}" in run_tool(server.data, "--recover").stdout
    server.start()
    assert remote.json(f"solve {dataset} --lambda 0.1")["intercept"] == approx(0.75)


def test_a_lost_catalogue_is_noticed_without_datasets_too(server, remote):
    remote.json("solve t.svm")
    remote.run(f"delete {remote.json('datasets')[0]['id']}")
    server.stop()
    (server.data / "catalogue.db").rename(server.data / "moved")
    assert "catalogue.db is missing" in refusal_to_start(server)
    (server.data / "moved").rename(server.data / "catalogue.db")
    server.start()
    assert len(remote.json("jobs")) == 1


def test_an_older_catalogue_is_refused_and_recovery_keeps_both(server, remote):
    early = remote.json("path t.svm")
    run_tool(server.data, "--backup", "earlier")
    late = remote.id(f"upload {write_libsvm('late.svm', *generate())}")
    server.stop()
    shutil.copy("earlier/catalogue.db", server.data)
    assert f"older than the datasets: it lacks 1 of them, such as {late}" in refusal_to_start(
        server
    )
    assert f"{late}: the catalogue lacks it" in run_tool(server.data, "--check", status=1).stdout
    assert late in run_tool(server.data, "--backup", "copy", status=1).stderr

    assert "has 1 job and 2 datasets" in run_tool(server.data, "--recover").stdout
    server.start()
    assert remote.json(f"result {early['job']}") == early
    assert {dataset["name"] for dataset in remote.json("datasets")} == {"t.svm", "recovered"}
    assert remote.json(f"solve {late}")["termination"] == "converged"


def test_a_flipped_coefficient_is_neither_served_nor_backed_up_in_silence(server, remote, folder):
    spoilt, sound = (remote.json(f"solve t.svm --lambda {value}") for value in (0.1, 0.2))
    job = spoilt["job"]
    server.stop()
    flip_sign(server.data / "catalogue.db", spoilt["coefficients"][0]["value"])
    server.start()

    status, text = server.get(f"/api/v1/jobs/{job}/result")
    assert (status, '"DAMAGED"' in text) == (500, True)
    for line in (f"result {job}", f"predict {job} t.svm", f"solve t.svm --init {job}"):
        assert "is damaged" in remote.refusal(line)
    assert remote.json(f"result {sound['job']}") == sound
    assert run_tool(server.data, "--check", status=1).stdout == f"{job}: its result is damaged\n"
    assert job in run_tool(server.data, "--backup", "copy", status=1).stderr
    assert not (folder / "copy/catalogue.db").exists()

    remote.run(f"delete {job}")
    assert "No damage was found in 1 job and 1 dataset" in run_tool(server.data, "--check").stdout


def test_damaged_records_are_listed_and_stop_no_start(server, remote):
    running, queued = start_endless(remote), remote.id("submit t.svm --lambda 0.1")
    server.stop()
    with contextlib.closing(sqlite3.connect(server.data / "catalogue.db")) as catalogue, catalogue:
        catalogue.execute("UPDATE jobs SET record = substr(record, 2) WHERE id = ?", [running])
        catalogue.execute("UPDATE datasets SET description = x'00' WHERE sequence = 1")
    server.start()
    assert remote.json(f"watch {queued}")["intercept"] == approx(0.75)
    assert remote.job(running)["state"] == "failed"
    assert "damaged" in remote.job(running)["error"]
    (dataset,) = [entry["id"] for entry in remote.json("datasets") if entry["name"] == "(damaged)"]
    remote.run(f"delete {dataset}")
    run_tool(server.data, "--check")


def test_recovery_sets_damage_aside_and_needs_the_folder_to_itself(server, remote):
    spoilt, sound = (remote.json(f"solve t.svm --lambda {value}") for value in (0.1, 0.2))
    dataset = remote.id(f"upload {write_libsvm('d.svm', *generate())}")
    assert "another server is using" in run_tool(server.data, "--recover", status=1).stderr
    server.stop()
    flip_sign(server.data / "catalogue.db", spoilt["coefficients"][0]["value"])
    flip_sign(server.data / "datasets" / dataset, generate()[1][0])
    damaged = (server.data / "catalogue.db").read_bytes()

    report = run_tool(server.data, "--recover").stdout
    assert f"Left out {spoilt['job']}" in report
    assert f"Left out {dataset}" in report
    assert (server.data / "replaced-1/catalogue.db").read_bytes() == damaged
    assert (server.data / "replaced-1" / dataset).exists()
    run_tool(server.data, "--check")
    server.start()
    assert remote.json(f"result {sound['job']}") == sound


@pytest.mark.parametrize(
    "spoil", [lambda b: b[:-4096], lambda b: bytes(100) + b[100:]], ids=["short", "header"]
)
def test_recovery_reads_a_catalogue_that_sqlite_refuses(server, remote, spoil):
    data = write_libsvm("d.svm", *generate())
    results = [remote.json(f"path {data} --count {count}") for count in range(100, 104)]
    server.stop()
    catalogue = server.data / "catalogue.db"
    catalogue.write_bytes(spoil(catalogue.read_bytes()))
    assert "scnpg-server --recover" in refusal_to_start(server)
    run_tool(server.data, "--recover")
    server.start()
    assert [remote.json(f"result {old['job']}") for old in results[:3]] == results[:3]
    assert [dataset["name"] for dataset in remote.json("datasets")] == ["d.svm"]


@pytest.mark.parametrize("tool", ["--check", "--recover"])
def test_a_mistyped_folder_is_neither_passed_nor_made(folder, tool):
    assert "see --data-dir" in run_tool("nowhere", tool, status=1).stderr
    assert not (folder / "nowhere").exists()


def test_what_a_crash_interrupted_is_finished_or_undone(server, remote):
    dataset = remote.id("upload t.svm")
    server.kill()
    files = server.data / "datasets"
    (files / dataset).rename(files / f"{dataset}.draft-2")
    (files / f"{dataset}.draft-1").write_text("half of the same data")
    (files / "ds-00.draft-3").write_text("half of other data")
    run_tool(server.data, "--backup", "copy")
    server.start()
    assert [file.name for file in files.iterdir()] == [dataset]
    assert remote.json(f"solve {dataset} --lambda 0.1")["intercept"] == approx(0.75)
