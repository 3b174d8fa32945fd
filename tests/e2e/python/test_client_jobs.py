"""Options, jobs, errors and servers."""

import _thread
import pickle
import re
import subprocess
import sys
import threading
import tomllib
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import scnpg
from harness import PATIENCE, ROOT, make_certificate, wait_until
from problems import TABLE, generate, write_libsvm, write_values
from scnpg._options import Options

# The flags that are no options of a job, or that are spelt as Python has it.
OTHER_FLAGS = {"help", "server", "ca", "cert", "key", "json", "output", "progress", "detach"}
OTHER_FLAGS |= {"full", "output_predictions", "type"}
RESPELT = {"lambda": "lambda_", "labels": None, "test_labels": "test_y", "no_header": "header"}
RESPELT |= {"no_intercept": "intercept", "no_row_names": "row_names", "no_search": "search"}


def test_every_flag_is_an_option(local):
    helps = "".join(local.run(f"{task} --help").stdout for task in ("solve", "cv", "stability"))
    flags = {
        flag.replace("-", "_") for flag in re.findall(r"^ +(?:-h,)?--([\w-]+)", helps, re.MULTILINE)
    }
    assert {RESPELT.get(flag, flag) for flag in flags - OTHER_FLAGS} - {
        None
    } == Options.__annotations__.keys()


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("solve", {"loss": "huber", "delta": 0.5, "penalty": "mcp", "gamma": 2, "restarts": 2}),
        ("solve", {"penalty": "elastic-net", "l1_ratio": 0.3, "lower": -0.2, "loss_scale": "sum"}),
        (
            "solve",
            {"method": "scn-pg", "step": 0.2, "q": 0.5, "init": "random", "seed": 3, "rtol": 1e-3},
        ),
        ("solve", {"weights": "w.txt", "init_lambda": 0.3, "test": "d.svm"}),
        ("solve", {"offset": "w.txt"}),
        ("solve", {"penalty": "l0", "max_support": 3, "ridge": 0.1, "truth": "truth.txt"}),
        ("cv", {"penalty": "l0", "max_support": 8, "folds": 3, "select": "1se"}),
        ("path", {"count": 4, "min_ratio": 0.2, "penalty": "lp", "power": 0.7}),
        (
            "cv",
            {"count": 9, "folds": 3, "select": "1se", "measure": "mse", "seed": 1, "threads": 1},
        ),
    ],
)
def test_options_mean_what_the_flags_do(client, remote, command, options):
    write_libsvm("d.svm", *generate())
    write_values("w.txt", np.linspace(1, 2, 80))
    write_values("truth.txt", np.arange(12) % 2)
    flags = " ".join(f"--{name.replace('_', '-')}={value}" for name, value in options.items())
    expected = remote.json(f"{command} d.svm {flags}")
    result = client.submit("d.svm", task=command, **options).result()
    for key in (
        *("objective", "iterations", "intercept", "test_mse", "lambda_min", "index_min"),
        *("index_1se", "max_support", "search_moves", "recovery_error"),
        *("features_found", "features_missed", "features_extra"),
    ):
        assert getattr(result, key) == expected.get(key), key
    assert list(result.names) == [entry["name"] for entry in expected["coefficients"]]


def test_a_job_is_watched_picked_up_listed_and_deleted(client):
    job = client.submit(*TABLE, lambda_=0.1, method="pg", name="first")
    steps = list(job.watch())
    again = client.job(job.id)
    assert [step.iteration for step in steps] == list(range(1, again.result().iterations + 1))
    assert (again.state, again.name, steps[-1].kkt) == ("succeeded", "first", job.result().kkt)
    for start in (job, job.id, job.result(), [1.15]):
        assert client.solve(*TABLE, lambda_=0.1, method="pg", init=start).iterations <= 2
    assert client.jobs("succeeded")[-1].id == job.id
    assert len(client.jobs(limit=2)) == 2
    client.delete(job)
    client.delete(client.dataset(job.dataset))
    assert client.datasets() == []
    with pytest.raises(scnpg.NotFoundError) as caught:
        client.job(job.id)
    assert pickle.loads(pickle.dumps(caught.value)).reason == "JOB_NOT_FOUND"


def test_a_watch_ends_with_the_right_result_across_a_crash(server, remote, client, endless):
    running, queued = client.submit(**endless), client.submit(*TABLE, lambda_=0.1)
    watch = running.watch()
    steps = [next(watch)]

    def come_back():
        server.start()
        wait_until(lambda: remote.job(running.id).get("iterations"))
        remote.run(f"cancel {running.id}")

    server.kill()
    threading.Timer(0.3, come_back).start()
    steps += watch
    assert [step.iteration for step in steps] == list(range(1, len(steps) + 1))
    with pytest.warns(scnpg.ConvergenceWarning, match="cancelled"):
        # The lost attempt may have come further than the second.
        assert running.result().iterations <= len(steps)
    assert remote.job(running.id)["attempt"] == 2
    result = queued.result()
    assert [*result.coefficients, result.intercept] == approx([1.15, 0.75])


def test_keyboard_interrupt_cancels_and_the_best_point_warns(client, endless):
    def interrupt():
        wait_until(lambda: client.jobs("running"))
        next(client.jobs()[0].watch())
        _thread.interrupt_main()

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        client.solve(**endless)
    with pytest.warns(scnpg.ConvergenceWarning, match="cancelled"):
        assert client.jobs()[0].result().termination == "cancelled"


def test_a_failed_fold_is_named(client):
    x, y = np.array([[-2], [2], [-1], [1], [-1.5], [1.5]]), [0, 1, 0, 1, 1, 0]
    with pytest.warns(scnpg.FitWarning) as caught:
        result = client.cross_validate(x, y, fold_ids=[1, 1, 2, 2, 3, 3], lambdas=[0.2, 0.1, 0])
    assert {each.message.reason for each in caught} == {"small_class", "failed_folds"}
    (failure,) = result.fold_failures
    assert (failure["fold"], failure["lambda_index"], result.folds) == (3, 2, 3)
    assert list(result.cv_scored_folds) == [3, 3, 2]


def test_errors_are_typed(client, endless):
    running, queued = client.submit(**endless), client.submit(*TABLE)
    with pytest.raises(scnpg.RefusedError, match="is needed by a job"):
        client.delete(running.dataset)
    client.cancel(queued)
    with pytest.raises(scnpg.JobFailedError, match="before it had a result"):
        queued.result()
    for options, complaint in [
        ({"lambda_": -1}, "`lambda_` is -1"),
        ({"penalty": "ridge"}, "one of l1, l1-minus-l2"),
        ({"gamma": 3}, 'gamma goes only with penalty="mcp" or "scad"'),
        ({"tol": "small"}, "tol cannot be 'small'"),
        ({"folds": 3}, "a solve takes no folds"),
        ({"lambda_": 0, "lambda_ratio": 0.5}, "not both"),
    ]:
        with pytest.raises(scnpg.InvalidInputError, match=complaint):
            client.solve(*TABLE, **options)
    with pytest.raises(TypeError, match="no option 'alpha'"):
        client.solve(*TABLE, alpha=1)
    with (
        pytest.raises(scnpg.UnavailableError, match="cannot reach"),
        scnpg.Client("unix:none") as lost,
    ):
        lost.jobs()


def test_a_token_and_tls(serve, folder, monkeypatch):
    make_certificate("ca")
    make_certificate("own", "ca")
    flags = (
        f"--tls-cert {folder}/own.pem --tls-key {folder}/own.key --tls-client-ca {folder}/ca.pem"
    )
    server, _ = serve(flags, SCNPG_TOKEN="s" * 20)
    monkeypatch.setenv("SCNPG_SERVER", server.address)
    tls = {"ca": "ca.pem", "cert": "own.pem", "key": "own.key"}
    with scnpg.Client(token="s" * 20, **tls) as client:
        assert client.solve(*TABLE, lambda_=0.1).intercept == approx(0.75)
    with pytest.raises(scnpg.UnauthenticatedError), scnpg.Client(**tls) as client:
        client.jobs()
    for wrong, hint in (({}, "give `ca`"), ({"ca": "system"}, "be trusted by `ca`")):
        with pytest.raises(scnpg.UnavailableError, match=hint), scnpg.Client(**wrong) as client:
            client.jobs()


def test_a_private_server_ends_with_its_client_or_is_asked_for(monkeypatch):
    with scnpg.Client() as client:
        socket = Path(client.address.removeprefix("unix:"))
        assert client.solve(*TABLE, lambda_=0.1).intercept == approx(0.75)
    assert not socket.parent.exists()

    script = "import os, scnpg; c = scnpg.Client(); print(c.address[5:], flush=True); os.abort()"
    done = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        text=True,
        check=False,
        timeout=PATIENCE,
    )
    wait_until(lambda: not Path(done.stdout.strip()).parent.exists())

    monkeypatch.setenv("PATH", "")
    with pytest.raises(scnpg.UnavailableError, match="deploy/quickstart"):
        scnpg.Client()


def test_progress_bars_and_plots(client, capsys):
    result = client.cross_validate(*generate(), count=7, folds=3, progress=True)
    assert re.search("28/28.*kkt=", capsys.readouterr().err)
    client.path(*generate(), progress=True)
    assert "/100" in capsys.readouterr().err

    def axes():
        return Figure().add_subplot()

    curve, *marks = scnpg.plot_cross_validation(result, ax=axes()).lines
    assert list(curve.get_ydata()) == list(result.cv_mean)
    assert [mark.get_xdata()[0] for mark in marks] == [result.lambda_min, result.lambda_1se]
    ends = [line.get_ydata()[-1] for line in scnpg.plot_path(result, ax=axes()).lines]
    assert sorted(filter(None, ends)) == sorted(result.solutions[-1].values)
    steps = list(islice(client.job(result.job).watch(), 5))
    (line,) = scnpg.plot_convergence(steps, "objective", ax=axes()).lines
    assert list(line.get_ydata()) == [step.objective for step in steps]


def test_the_documented_example_runs():
    page = (ROOT / "docs/python.md").read_text()
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["best"].test_accuracy > 0.9
    assert names["model"].score(names["X_test"], names["y_test"]) > 0.9
    assert list(names["subset"].support) == [0, 1, 2]
    assert set(names["trusted"].stable) == {"x0", "x1", "x2"}


def test_it_has_the_servers_version(local):
    project = tomllib.loads((ROOT / "client/python/pyproject.toml").read_text())["project"]
    assert local.run("--version").stdout.split()[1] == project["version"] == scnpg.__version__
