"""What a server has acknowledged outlasts it, however it ends."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import numpy as np
from pytest import approx

from harness import ENDLESS, PATIENCE, parse_json, start_endless, wait_until
from problems import generate, write_libsvm

# Proximal gradient with a short step, so that a kill is likely to find some job running.
SLOW = "--method pg --step 2e-3 --lambda 0.1 --max-iterations 1e9"


def lasso_violation(a, y, result):
    """The largest violation of the lasso's optimality conditions."""
    x = np.zeros(a.shape[1])
    for entry in result["coefficients"]:
        x[entry["index"]] = entry["value"]
    residual = a @ x + result["intercept"] - y
    gradient, weight = a.T @ residual / len(y), result["lambda"]
    gaps = np.where(x == 0, np.abs(gradient) - weight, np.abs(gradient + weight * np.sign(x)))
    return max(gaps.max(), abs(residual.mean()))


def problem(seed):
    return generate(seed=seed, rows=300, features=40)


def keep_submitting(cli, seeds, enough):
    """Returns the seed, dataset and job of each acknowledged submission."""

    def acknowledged(line):
        with cli.start(line) as process:
            out, err = process.communicate(timeout=PATIENCE)
        # A client that never reached the server does not wait for it.
        assert process.returncode in (0, 3), err
        return out.strip()

    submissions = []
    while not enough.is_set():
        seed = next(seeds)
        name = write_libsvm(f"{seed}.svm", *problem(seed))
        dataset = acknowledged(f"upload {name}")
        job = dataset and acknowledged(f"submit {dataset} {SLOW} --name {seed}")
        submissions.append((seed, dataset, job))
        Path(name).unlink()
    return submissions


def test_kills_at_seeded_moments_lose_and_double_nothing(serve, request):
    rounds = request.config.getoption("--crashes")
    server, cli = serve(f"--workers 2 --checkpoint-interval 20ms --max-crashes {rounds + 1}")
    moments, seeds, enough = random.Random(0), count(), threading.Event()
    with ThreadPoolExecutor() as pool:
        clients = [pool.submit(keep_submitting, cli, seeds, enough) for _ in range(3)]
        try:
            for _ in range(rounds):
                time.sleep(moments.uniform(0, 0.7))
                server.kill()
                server.start()
            wait_until(lambda: cli.json("jobs"))
        finally:
            enough.set()
    submissions = [submission for client in clients for submission in client.result()]

    datasets = [dataset["id"] for dataset in cli.json("datasets")]
    assert len(set(datasets)) == len(datasets)
    assert {dataset for _, dataset, _ in submissions if dataset} <= set(datasets)
    assert sorted(file.name for file in (server.data / "datasets").iterdir()) == sorted(datasets)

    jobs = cli.json("jobs")
    ids = {int(job["name"]): job["id"] for job in jobs}
    assert len(ids) == len(jobs)
    assert {seed: job for seed, _, job in submissions if job}.items() <= ids.items()
    for seed, job in ids.items():
        result, steps = cli.progress(f"watch {job}")
        assert lasso_violation(*problem(seed), result) < 1e-8
        assert [step["iteration"] for step in steps] == list(range(1, result["iterations"] + 1))
    again = sum(job["attempt"] > 1 for job in cli.json("jobs"))
    print(f"{rounds} kills, {len(datasets)} datasets, {len(jobs)} jobs, {again} started again")


def test_results_and_progress_outlive_a_restart(server, remote):
    job = remote.id("submit t.svm --lambda 0.1 --method pg")
    before = remote.progress(f"watch {job}")
    server.kill()
    server.start()
    assert remote.progress(f"watch {job}") == before
    assert remote.json(f"predict {job} t.svm")["predictions"][0] == approx(1.9)


def test_unfinished_jobs_go_on_after_an_orderly_stop(serve):
    server, cli = serve("--max-crashes 1")
    running = start_endless(cli)
    queued = cli.id("submit t.svm --lambda 0.1")
    assert server.stop() == 0
    server.start()
    assert (cli.job(running)["state"], cli.job(running)["attempt"]) == ("running", 2)
    assert cli.job(queued)["state"] == "queued"
    cli.run(f"cancel {running}")
    assert cli.json(f"watch {queued}")["intercept"] == approx(0.75)


def test_a_long_job_goes_on_from_its_checkpoint(serve):
    server, cli = serve("--checkpoint-interval 1ms")
    job = start_endless(cli)
    wait_until(lambda: cli.job(job)["iterations"] > 500)
    server.kill()
    server.start()
    reached = cli.job(job)["iterations"]
    assert reached > 400
    wait_until(lambda: cli.job(job)["iterations"] > reached + 10)
    cli.run(f"cancel {job}")
    _, steps = cli.progress(f"watch {job}", status=1)
    assert (np.diff([step["objective"] for step in steps]) < 0).all()


def test_a_job_under_which_the_server_keeps_dying_fails(serve):
    server, cli = serve("--max-crashes 2")
    job = start_endless(cli)
    for _ in range(2):
        server.kill()
        server.start()
    assert cli.job(job)["state"] == "failed"
    assert "the server died 2 times" in cli.run(f"watch {job}", status=1).stderr


def test_a_watch_resumes_across_a_crash(server, remote):
    job = remote.id(f"submit {ENDLESS}")
    watch_line = f"watch {job} --json --progress jsonl"
    with Path("result").open("w") as result, remote.start(watch_line, stdout=result) as watch:
        first = watch.stderr.readline()
        server.kill()
        server.start()
        remote.run(f"cancel {job}")
        lines = [line for line in [first, *watch.stderr] if line.startswith("{")]
    assert parse_json(Path("result").read_text())["termination"] == "cancelled"
    numbers = [parse_json(line)["iteration"] for line in lines]
    assert numbers == list(range(1, len(numbers) + 1))


def test_ended_jobs_and_unused_datasets_expire(serve):
    server, cli = serve("--retention 1s --workers 2")
    endless = start_endless(cli)
    cli.id("submit t.svm")
    wait_until(lambda: len(cli.json("jobs")) == len(cli.json("datasets")) == 1)
    assert cli.job(endless)["state"] == "running"
    wait_until(lambda: len(list((server.data / "datasets").iterdir())) == 1)
