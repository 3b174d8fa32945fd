"""The Slurm executor and real workers, under stand-ins for Slurm's commands."""

import re
from pathlib import Path

import pytest
from fake_slurm import NO_ANSWER
from pytest import approx

from harness import (
    BIN,
    ENDLESS,
    PATIENCE,
    Cli,
    make_certificate,
    parse_json,
    wait_until,
)
from problems import generate, survival_table, write_libsvm, write_table, write_values

TOKEN = "correct-horse-battery-staple"


def test_sbatch_gets_the_operators_settings_and_nothing_of_a_clients(launch, slurm, folder):
    flags = "--slurm-partition p --slurm-account a --slurm-time 5 --slurm-option=--qos=low"
    server, _ = launch(flags, SCNPG_TOKEN=TOKEN)
    cli = Cli(folder, SCNPG_SERVER=server.address, SCNPG_TOKEN=TOKEN)
    Path("t.svm").rename("$(marker).svm")
    job = cli.id("submit '$(marker).svm' --name '; marker' --lambda 0.1 --threads 3")
    words = slurm.arguments(1)
    assert {"--partition=p", "--account=a", "--time=5", "--qos=low", "--cpus-per-task=3"} < {*words}
    assert "--mem=257M" in words

    given = {kind: (slurm.folder / f"1.{kind}").read_text() for kind in ("args", "env", "script")}
    assert not any("marker" in text or TOKEN in text for text in given.values())
    (token,) = re.findall(r"SCNPG_WORKER_TOKEN=(\S+)", given["script"])
    assert token not in given["args"]
    Cli(folder, SCNPG_SERVER=server.address, SCNPG_TOKEN=token).run("jobs", status=3)
    for wrong in (TOKEN, token[:-1], token.replace(".0.", ".1."), token.replace(".0.", ".-1.")):
        worker = Cli(folder, BIN / "scnpg-worker", SCNPG_WORKER_TOKEN=wrong)
        assert "no attempt" in worker.run(f"--server {server.address}", status=3).stderr

    assert slurm.run(1) == 0
    assert cli.json(f"watch {job}")["intercept"] == approx(0.75)
    assert slurm.run(1) == 3  # The token was for that attempt only.
    assert token not in server.log


def timeless(value):
    if isinstance(value, dict):
        return {k: timeless(v) for k, v in value.items() if k not in ("solve_seconds", "job")}
    return [timeless(item) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    ("command", "parts"),
    [
        ("cv g.svm --folds 3 --count 12 --standardize --test g.svm --select 1se", 4),
        ("cv g.svm --folds 2 --count 5 --penalty mcp --restarts 2", 3),
        ("cv synthetic:logistic,rows=30 --folds 3 --count 9 --penalty mcp --measure auc", 4),
        ("cv g.svm --folds 2 --count 5 --method pg --max-iterations 9", 3),
        ("solve synthetic:odct --penalty lp --lambda-ratio 0.01 --restarts 4 --seed 3", 5),
        ("solve g.svm --penalty scad --restarts 2 --method ascn-pg", 3),
        ("solve g.svm --restarts 2", 1),
        ("path g.svm --count 5 --penalty mcp --restarts 2", 1),
        (
            "cv g.svm --folds 3 --penalty l0 --max-support 6 --ridge 0.1 --truth z.txt",
            4,
        ),
        ("cv g.svm --folds 2 --count 30 --penalty mcp --max-support 3 --no-search", 3),
        ("cv g.svm --folds 2 --lambdas 0.01,0.001 --max-support 1", 3),
        ("solve synthetic:odct,features=100 --penalty l0 --max-support 6 --restarts 2", 3),
        ("solve g.svm --preset paper --step 0.1 --penalty mcp --restarts 1", 2),
    ],
)
def test_parts_merge_into_the_thread_pools_result(launch, slurm, local, command, parts):
    write_libsvm("g.svm", *generate())
    write_values("z.txt", [0.9, -0.7, 0.5, -0.3] + [0] * 8)
    _, cli = launch()
    with cli.start(f"{command} --json") as remote:
        arrays = [word for word in slurm.arguments(1) if word.startswith("--array=")]
        assert arrays == ["--array=" + ",".join(map(str, range(parts)))] * (parts > 1)
        assert [slurm.run(1, part) for part in reversed(range(parts))] == [0] * parts
        text, _ = remote.communicate(timeout=PATIENCE)
    expected = local.json(command, status=remote.returncode)
    assert timeless(parse_json(text)) == timeless(expected)


@pytest.mark.parametrize(
    "flags", ["--target time --event died --strata site --select 1se", "--targets time,a"]
)
def test_baselines_and_outputs_are_those_of_the_merged_choice(launch, slurm, local, flags):
    write_table("d.csv", survival_table())
    command = f"cv d.csv {flags} --folds 2 --count 9 --groups columns --test d.csv --output"
    _, cli = launch()
    with cli.start(f"{command} merged.json") as remote:
        assert [slurm.run(1, part) for part in range(3)] == [0] * 3
        remote.communicate(timeout=PATIENCE)
    local.run(f"{command} whole.json")
    merged, whole = (parse_json(Path(name).read_text()) for name in ("merged.json", "whole.json"))
    assert timeless(merged) == timeless(whole)


def test_a_lost_part_alone_runs_again_and_its_late_worker_is_refused(launch, slurm):
    _, cli = launch()
    with cli.start("cv synthetic:logistic --folds 2 --count 3") as remote:
        assert slurm.run(1, 0) == slurm.run(1, 2) == 0
        slurm.end(1, "NODE_FAIL", "NodeDown", part=1)
        assert "--array=1" in slurm.arguments(2)
        assert slurm.run(1, 1) == 3
        assert slurm.run(2, 1) == 0
        assert remote.wait(PATIENCE) == 0
    (job,) = cli.json("jobs")
    shown = [(each["id"], each["node"], each["attempt"]) for each in job["placements"]]
    assert shown == [("1_0", "node0", 1), ("2_1", "node1", 2), ("1_2", "node0", 1)]
    assert "1,2 on node0,node1" in cli.run("jobs").stdout


def test_attempts_are_bounded(launch, slurm):
    _, cli = launch()
    job = cli.id("submit t.svm")
    slurm.end(1, "NODE_FAIL")
    slurm.arguments(2)
    (slurm.folder / "queue/2.A").unlink()
    slurm.end(3, "FAILED", "NonZeroExitCode", 127 << 8)
    complaint = cli.run(f"watch {job}", status=1).stderr
    assert "task 3 on node0 ended as FAILED (NonZeroExitCode, exit status 127)" in complaint
    assert "3 attempts" in complaint
    assert slurm.submissions() == 3


@pytest.mark.parametrize("ending", [("TIMEOUT", "TimeLimit"), ("OUT_OF_MEMORY", "OutOfMemory")])
def test_a_limit_fails_the_job_with_slurms_reason_and_cancels_the_rest(launch, slurm, ending):
    _, cli = launch()
    job = cli.id("submit t.svm --penalty mcp --restarts 2")
    slurm.end(1, *ending, part=2)
    assert "1_2 on node0 ended as {} ({})".format(*ending) in cli.run(f"watch {job}", 1).stderr
    assert wait_until(slurm.cancelled) == {job}
    assert slurm.submissions() == 1


def test_a_worker_that_slurm_stops_does_not_cancel_its_job(launch, slurm):
    _, cli = launch("--checkpoint-interval 5ms")
    job = cli.id(f"submit {ENDLESS}")
    with slurm.start(1) as worker:
        wait_until(lambda: cli.job(job).get("iterations", 0) > 500)
        worker.terminate()
    first = cli.job(job)
    assert first["state"] == "running"
    slurm.end(1, "PREEMPTED")
    with slurm.start(2):
        wait_until(lambda: cli.job(job)["iterations"] > first["iterations"])
        cli.run(f"cancel {job}")
    result, steps = cli.progress(f"watch {job}", status=1)
    assert result["termination"] == "cancelled"
    assert [step["iteration"] for step in steps] == list(range(1, len(steps) + 1))
    # It went on from a checkpoint, and not from the beginning.
    assert steps[first["iterations"]]["objective"] < steps[1]["objective"]


def test_a_controller_that_is_away_loses_and_doubles_nothing(launch, slurm):
    _, cli = launch()
    (slurm.folder / "refusal").write_text(NO_ANSWER)
    job = cli.id("submit t.svm")
    slurm.await_polls()
    (slurm.folder / "refusal").rename(slurm.folder / "lost-answer")
    wait_until(lambda: cli.job(job)["placements"][0]["state"] == "PENDING (Priority)")
    assert cli.job(job)["placements"][0]["attempt"] == 1

    (slurm.folder / "outage").write_text(NO_ANSWER)
    slurm.await_polls()
    cli.run(f"cancel {job}")
    wait_until(lambda: cli.job(job)["state"] == "cancelled")
    (slurm.folder / "outage").unlink()
    assert wait_until(slurm.cancelled) == {job}
    assert slurm.submissions() == 1


def test_a_cancellation_that_a_restart_lost_is_made_up_for(launch, slurm):
    server, cli = launch()
    job = cli.id("submit t.svm")
    slurm.arguments(1)
    (slurm.folder / "queue/other").write_text("9|N/A|PENDING||0|None|scnpg-job-0123-abc||\n")
    (slurm.folder / "outage").write_text("error: Munge encode failed")
    slurm.await_polls()
    cli.run(f"cancel {job}")
    wait_until(lambda: cli.job(job)["state"] == "cancelled")
    second = cli.id("submit t.svm")
    wait_until(lambda: "WAITING (error: Munge encode failed)" in cli.run("jobs").stdout)
    server.kill()
    (slurm.folder / "outage").unlink()
    server.start()
    slurm.arguments(2)
    slurm.await_polls()
    assert slurm.cancelled() == {job}
    assert slurm.run(2) == 0
    cli.run(f"watch {second}")


def test_a_job_that_must_run_alone_does_not_wait_for_slurm(launch, slurm):
    server, cli = launch("--slurm-min-size 100KB --max-crashes 2")
    cli.id("submit synthetic:gauss")
    slurm.arguments(1)
    suspect = cli.id("submit t.svm --method pg --step 1e-12 --tol 0 --max-iterations 1e15")
    wait_until(lambda: cli.job(suspect).get("iterations"))
    server.kill()
    server.start()
    wait_until(lambda: cli.job(suspect)["attempt"] == 2)
    cli.id("submit synthetic:odct")
    assert slurm.run(2) == 0


def test_results_that_would_exhaust_the_servers_memory_fail_the_job(launch, slurm):
    _, cli = launch("--memory 8MB")
    data = "synthetic:gauss,rows=8,features=400"
    job = cli.id(f"path {data} --penalty elastic-net --l1-ratio 0.001 --count 400 --detach")
    slurm.run(1)
    assert "has for them (--memory)" in cli.run(f"watch {job}", status=1).stderr


@pytest.mark.parametrize("stop", ["kill", "stop"])
def test_restarts_of_the_server_cost_a_job_no_attempt(launch, slurm, stop):
    server, cli = launch()
    job = cli.id("submit t.svm --lambda 0.1")
    slurm.arguments(1)
    for _ in range(4):
        getattr(server, stop)()
        server.start()
        slurm.await_polls()
    assert cli.job(job)["placements"][0]["id"] == "1"
    assert slurm.cancelled() == set()
    assert slurm.run(1) == 0
    assert cli.json(f"watch {job}")["intercept"] == approx(0.75)
    assert slurm.submissions() == cli.job(job)["attempt"] == 1


def test_small_jobs_stay_and_the_others_wait_for_a_place(launch, slurm):
    _, cli = launch("--slurm-min-size 100KB --slurm-max-jobs 1")
    assert cli.json("solve t.svm --lambda 0.1")["intercept"] == approx(0.75)
    first, second = (cli.id("submit synthetic:gauss") for _ in range(2))
    assert cli.job(second)["queue_position"] == 1
    assert slurm.run(1) == slurm.run(2) == 0
    for job in (first, second):
        cli.run(f"watch {job}")
    assert slurm.submissions() == 2


def test_a_node_keeps_mends_and_evicts_datasets(launch, slurm):
    server, cli = launch(worker_flags="--cache-size 600KB")

    def solve(data):
        number = slurm.submissions() + 1
        job = cli.id(f"submit {data}")
        assert slurm.run(number) == 0
        cli.run(f"watch {job}")
        reads = re.search(r'_total\S+"ReadDataset"} (\d+)', server.get("/metrics")[1])
        return Path("cache", cli.job(job)["dataset"]), int(reads[1])

    file, reads = solve("synthetic:gauss")
    assert solve("synthetic:gauss") == (file, reads)
    file.write_bytes(file.read_bytes()[:-99] + b"x" * 99)
    assert solve("synthetic:gauss") == (file, 2 * reads)
    other, _ = solve("synthetic:odct")
    assert list(Path("cache").iterdir()) == [other]

    Path("cache").chmod(0o777)
    job = cli.id("submit t.svm")
    assert slurm.run(5) == 0
    assert "others may write to it" in cli.run(f"watch {job}", status=1).stderr


def test_workers_can_use_tls_and_client_certificates(launch, slurm, folder):
    make_certificate("ca")
    for holder in ("server", "client"):
        make_certificate(holder, "ca")
    keys = f"--tls-cert {folder}/server.pem --tls-key {folder}/server.key"
    mine = "--ca ca.pem --cert client.pem --key client.key"
    _, cli = launch(f"{keys} --tls-client-ca {folder}/ca.pem", mine)
    job = cli.id(f"submit t.svm --lambda 0.1 {mine}")
    assert slurm.run(1) == 0
    assert cli.json(f"watch {job} {mine}")["intercept"] == approx(0.75)


def test_the_server_does_not_start_without_slurms_commands(folder):
    server = Cli(folder, BIN / "scnpg-server", PATH=folder, SCNPG_DATA_DIR="data")
    assert "cannot run sbatch" in server.run("--executor slurm --listen unix:s", status=2).stderr
