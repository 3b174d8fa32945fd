"""A Slurm that refuses, dawdles and interrupts, in its own words."""

import pytest
from pytest import approx

from choosing import assert_same_report
from harness import wait_until

FAILED = "sbatch: error: Batch job submission failed:"
POLICY = (
    f"{FAILED} Job violates accounting/QOS policy "
    "(job submit limit, user's size and/or time limits)"
)
STEPS = "synthetic:gauss,rows=400,features=2000 --method pg --step 1e-3 --max-iterations 200"


def states(cli, job):
    return " ".join(placement["state"] for placement in cli.job(job).get("placements", []))


@pytest.mark.parametrize(
    "words",
    [
        f"sbatch: error: AssocMaxSubmitJobLimit\n{POLICY}",
        f"sbatch: error: MaxSubmitJobsPerAccount\n{POLICY}",
        f"{FAILED} System submissions disabled",
        f"{FAILED} Rate limit exceeded, please retry momentarily",
        f"{FAILED} Controller is in standby mode, try a different controller",
        f"{FAILED} Resource temporarily unavailable",
    ],
)
def test_a_passing_refusal_is_shown_and_waited_out(launch, slurm, words):
    _, cli = launch()
    (slurm.folder / "refusal").write_text(words)
    jobs = [cli.id("submit t.svm --lambda 0.1") for _ in range(2)]
    for job in jobs:
        wait_until(lambda job=job: f"WAITING ({words.splitlines()[0]}" in states(cli, job))
    (slurm.folder / "refusal").unlink()
    assert slurm.run(1) == slurm.run(2) == 0
    for job in jobs:
        assert cli.json(f"watch {job}")["intercept"] == approx(0.75)
        assert cli.job(job)["placements"][0]["attempt"] == 1


def test_a_policy_without_a_submit_limit_fails_the_job(launch, slurm):
    _, cli = launch()
    (slurm.folder / "refusal").write_text(POLICY)
    assert "accounting/QOS policy" in cli.run("solve t.svm", status=1).stderr


def test_tasks_are_capped_and_not_only_jobs(launch, slurm):
    _, cli = launch("--slurm-max-tasks 2")
    job = cli.id("cv synthetic:logistic --folds 2 --count 3 --detach")
    assert "--array=0,1" in slurm.arguments(1)
    wait_until(lambda: "--slurm-max-tasks" in states(cli, job))
    assert slurm.run(1, 1) == 0
    assert "--array=2" in slurm.arguments(2)
    assert slurm.run(1, 0) == slurm.run(2, 2) == 0
    cli.run(f"watch {job}")


def test_a_slow_sbatch_holds_up_no_result_and_no_cancellation(launch, slurm):
    _, cli = launch()
    done, unwanted = (cli.id("submit t.svm") for _ in range(2))
    slurm.arguments(2)
    (slurm.folder / "slow").touch()
    stuck, behind = (cli.id("submit t.svm") for _ in range(2))
    wait_until(lambda: "sbatch has yet to answer" in states(cli, behind))
    slurm.await_polls()
    assert states(cli, stuck) == "SUBMITTING"
    for job in (unwanted, stuck):
        cli.run(f"cancel {job}")
        cli.run(f"watch {job}", status=1)
    assert wait_until(slurm.cancelled) == {unwanted}
    assert slurm.run(1) == 0
    cli.run(f"watch {done}")

    (slurm.folder / "slow").unlink()
    wait_until(lambda: stuck in slurm.cancelled())
    assert slurm.run(4) == 0
    cli.run(f"watch {behind}")
    assert cli.job(stuck)["state"] == "cancelled"


def test_the_cluster_that_took_a_task_is_asked_also_after_a_restart(launch, slurm):
    (slurm.folder / "cluster").write_text(";far")
    server, cli = launch(SBATCH_WAIT=1, SBATCH_ARRAY_INX="0-3", SBATCH_CLUSTERS="far,near")
    job = cli.id("submit t.svm")
    wait_until(lambda: "PENDING" in states(cli, job))
    given = (slurm.folder / "1.env").read_text()
    assert "SBATCH_WAIT" not in given
    assert "SBATCH_ARRAY_INX" not in given
    server.kill()
    del server.environment["SBATCH_CLUSTERS"]
    server.start()
    cli.run(f"cancel {job}")
    wait_until(
        lambda: slurm.cancelled() and "--clusters=far" in (slurm.folder / "cancelled").read_text()
    )
    assert "--clusters=far" in wait_until(
        lambda: "far" in (text := (slurm.folder / "asked").read_text()) and text
    )


def test_preemption_is_no_crash(launch, slurm):
    _, cli = launch("--max-crashes 1")
    job = cli.id("submit t.svm")
    for number in range(1, 5):
        slurm.end(number, "PREEMPTED")
    assert slurm.run(5) == 0
    cli.run(f"watch {job}")


@pytest.mark.parametrize(
    ("task", "parts"),
    [
        ("path --count 60 --test synthetic:gauss,rows=50,features=2000,seed=1", 1),
        ("cv --count 60 --folds 2", 3),
        ("cv --count 60 --folds 2 --tune relax=0,0.5", 4),
    ],
)
def test_each_part_that_times_out_goes_on_from_its_own_checkpoint(
    launch, slurm, local, task, parts
):
    server, cli = launch("--max-crashes 1")
    job = cli.id(f"{task} {STEPS} --detach")
    for part in range(parts):
        before = cli.job(job).get("iterations", 0)
        with slurm.start(1, part) as worker:
            wait_until(lambda before=before: cli.job(job).get("iterations", 0) > before + 1000)
            worker.terminate()
        slurm.end(1, "TIMEOUT", "TimeLimit", part=part if parts > 1 else "A")
        slurm.arguments(2 + part)
    server.kill()
    server.start()
    assert [slurm.run(2 + part, part) for part in range(parts)] == [0] * parts
    result, steps = cli.progress(f"watch {job}", status=1)
    expected, whole = local.progress(f"{task} {STEPS}", status=1)
    assert_same_report(result, expected)
    first = [[step["lambda_index"] for step in log].count(0) for log in (steps, whole)]
    assert first[0] == first[1] > 0


def test_a_time_out_without_a_new_checkpoint_fails_the_job(launch, slurm):
    _, cli = launch()
    job = cli.id(f"path {STEPS} --count 1000 --detach")
    with slurm.start(1) as worker:
        wait_until(lambda: cli.job(job).get("iterations", 0) > 3000)
        worker.terminate()
    slurm.end(1, "TIMEOUT", "TimeLimit")
    slurm.end(2, "TIMEOUT", "TimeLimit")
    assert "needs a longer --slurm-time" in cli.run(f"watch {job}", status=1).stderr
