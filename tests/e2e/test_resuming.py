"""A path or a cross-validation goes on after a crash, and a checkpoint is a job's best point."""

import collections
import json
from pathlib import Path

import pytest
from pytest import approx

from harness import wait_until
from problems import generate, survival_table, write_libsvm, write_table, write_values

DATA = "synthetic:gauss,rows=1200,features=300"
# With a step of 3000, each lambda takes some hundred iterations.
SLOW = "--no-intercept --method pg --max-iterations 1e9 --step"


def last_iteration(server, job):
    record = json.loads(server.get(f"/api/v1/jobs/{job}")[1])
    last = record.get("last_iteration", {})
    return collections.defaultdict(int, {key: float(value) for key, value in last.items()})


def assert_same_answer(result, expected):
    assert result["termination"] == "converged"
    for found, wanted in zip(result["solutions"], expected["solutions"], strict=True):
        assert (found["lambda"], found["support_size"]) == (
            wanted["lambda"],
            wanted["support_size"],
        )
        assert found["objective"] == approx(wanted["objective"], rel=1e-12)
        for entry, other in zip(found["coefficients"], wanted["coefficients"], strict=True):
            assert entry == other | {
                key: approx(other[key], abs=1e-7) for key in ("value", "effect")
            }
    for key in expected.keys() & {"cv_mean", "cv_se", "lambda_min", "lambda_1se"}:
        assert result[key] == approx(expected[key], rel=1e-6)
    assert result["warnings"] == expected["warnings"]


def test_ten_kills_of_a_cross_validation_repeat_only_the_lambdas_in_progress(serve):
    server, cli = serve("--checkpoint-interval 1us")
    line = f"{DATA} {SLOW} 3000 --count 20 --folds 5 --min-ratio 0.01"
    expected, undisturbed = cli.progress(f"cv {line}")
    job = cli.id(f"cv --detach {line}")
    for kill in range(1, 11):
        wait_until(
            lambda k=kill: last_iteration(server, job)["iteration"] > k * len(undisturbed) // 14
        )
        before = last_iteration(server, job)
        server.kill()
        server.start()
        # This is the checkpoint's iteration or a later one.
        after = last_iteration(server, job)
        assert (
            20 * (after["fold"] - before["fold"]) + after["lambda_index"] - before["lambda_index"]
            >= -1
        )

    result, steps = cli.progress(f"watch {job}")
    assert cli.job(job)["attempt"] == 11
    assert_same_answer(result, expected)
    assert [step["iteration"] for step in steps] == list(range(1, len(steps) + 1))
    places = [(step.get("fold", 0), step["lambda_index"]) for step in steps]
    assert places == sorted(places)
    assert len(steps) == approx(len(undisturbed), rel=0.01)


@pytest.mark.parametrize(
    "line",
    [
        "path --standardize --test d.svm",
        "cv --measure auc --folds 40 --threads 2",
        "cv --penalty elastic-net --l1-ratio 0.5 --threads 2",
        "cv --loss negative-binomial --folds 4",
    ],
)
def test_the_default_method_goes_on_to_the_same_answer(serve, line):
    server, cli = serve("--checkpoint-interval 1us --workers 2")
    task, flags = line.split(maxsplit=1)
    a, y = generate("poisson" if "binomial" in flags else "logistic", rows=300, features=60)
    # Squared counts vary far more than a Poisson's, so there is a theta to find again.
    data = write_libsvm("d.svm", a, y * abs(y))
    flags += " --min-ratio 0.02 --count " + ("3000" if task == "path" else "100")
    expected, undisturbed = cli.progress(f"{task} {data} {flags}")
    job = cli.id(f"{task} --detach {data} {flags}")
    for end, share in ((server.kill, 8), (server.stop, 4)):
        wait_until(
            lambda share=share: last_iteration(server, job)["iteration"] > len(undisturbed) // share
        )
        end()
        server.start()
    result = cli.json(f"watch {job}")
    assert_same_answer(result, expected)
    assert result.get("test_accuracy") == expected.get("test_accuracy")


@pytest.mark.parametrize(
    "line",
    [
        "cv --target time --event died --strata site --folds 3 --count 600",
        "solve --targets time,start --method pg --step 0.05 --tol 1e-12",
    ],
)
def test_baselines_and_several_outputs_go_on_to_the_same_model(serve, line):
    server, cli = serve("--checkpoint-interval 1us")
    task, flags = line.split(maxsplit=1)
    data = write_table("d.csv", survival_table())
    _, undisturbed = cli.progress(f"{task} {data} {flags} --output expected.json")
    job = cli.id(f"{'submit' if task == 'solve' else 'cv --detach'} {data} {flags}")
    wait_until(lambda: last_iteration(server, job)["iteration"] > len(undisturbed) // 8)
    server.kill()
    server.start()
    cli.run(f"watch {job} --output found.json")
    found, expected = (
        json.loads(Path(name).read_text()) for name in ("found.json", "expected.json")
    )
    assert found["objective"] == approx(expected["objective"], rel=1e-12)
    assert found.get("intercepts", []) == approx(expected.get("intercepts", []))
    for one, other in zip(found.get("baselines", []), expected.get("baselines", []), strict=True):
        assert one["log_hazards"] == approx(other["log_hazards"])


def test_a_solve_counts_the_moves_of_all_its_attempts(serve):
    server, cli = serve("--checkpoint-interval 1us")
    data = "synthetic:gauss,rows=800,features=4000,nonzeros=400"
    job = cli.id(f"submit {data} --penalty l0 --max-support 250")
    seen = 2
    for _ in range(2):
        wait_until(
            lambda seen=seen: (
                last_iteration(server, job)["iteration"] > seen + 1
                or cli.job(job)["state"] == "succeeded"
            )
        )
        server.kill()
        server.start()
        seen = last_iteration(server, job)["iteration"]
    result, steps = cli.progress(f"watch {job}")
    assert result["search_moves"] == sum(step["search_moves"] for step in steps) > 0
    assert result["support_size"] == 250


@pytest.mark.parametrize("grid", ["--penalty l0", "--count 1000 --min-ratio 0.01"])
def test_a_cross_validation_under_a_limit_goes_on_to_the_same_choice(serve, grid):
    server, cli = serve("--checkpoint-interval 1us")
    a, y = generate(rows=300, features=30)
    truth = write_values("z.txt", [0.9, -0.7, 0.5, -0.3] + [0] * 26)
    folds = 100 if "l0" in grid else 4
    line = f"{write_libsvm('d.svm', a, y)} {grid} --max-support 8 --folds {folds} --truth {truth}"
    expected, undisturbed = cli.progress(f"cv {line}")
    job = cli.id(f"cv --detach {line}")
    for share in (200, 3):
        wait_until(
            lambda share=share: last_iteration(server, job)["iteration"] > len(undisturbed) // share
        )
        server.kill()
        server.start()
    result = cli.json(f"watch {job}")
    assert_same_answer(result, expected)
    for key in ("index_min", "index_1se", "message"):
        assert result[key] == expected[key]
    for found, wanted in zip(result["solutions"], expected["solutions"], strict=True):
        assert found.get("max_support") == wanted.get("max_support")
        assert found["features_found"] == wanted["features_found"]


@pytest.mark.parametrize("task", ["solve", "path", "cv"])
def test_a_job_that_is_cancelled_in_the_queue_keeps_its_checkpoint(serve, task):
    server, cli = serve("--checkpoint-interval 1us")
    line = f"submit {SLOW} 1e-3" if task == "solve" else f"{task} --detach --count 5000 {SLOW} 3000"
    first = cli.id(f"{line} {DATA}")
    wait_until(
        lambda: (
            last_iteration(server, first)["iteration" if task == "solve" else "lambda_index"] > 3
        )
    )
    urgent = cli.id(f"submit {DATA} {SLOW} 1e-3 --priority 5")
    server.kill()
    server.start()
    wait_until(lambda: cli.job(urgent)["state"] == "running")
    assert cli.job(first)["state"] == "queued"
    checkpoint = last_iteration(server, first)

    cli.run(f"cancel {first}")
    result = cli.json(f"watch {first}", status=1)
    assert (result["termination"], cli.job(urgent)["state"]) == ("cancelled", "running")
    point = result if task == "solve" else result["solutions"][int(checkpoint["lambda_index"])]
    # A solve always makes one step.
    assert 0 <= checkpoint["objective"] - point["objective"] < 1e-6
    assert len(point["coefficients"]) == checkpoint["support_size"] > 0


def test_the_time_limit_counts_all_attempts(serve):
    server, cli = serve("--checkpoint-interval 1us")
    job = cli.id(f"path --detach {DATA} {SLOW} 3000 --count 10000 --time-limit 2")
    wait_until(lambda: last_iteration(server, job)["seconds"] > 1)
    server.kill()
    server.start()
    result, steps = cli.progress(f"watch {job}", status=1)
    assert result["termination"] == "time_limit"
    # The iteration that passes the limit is the last, or else the first of one more lambda.
    assert sum(step["seconds"] > 2.01 for step in steps) <= 2
