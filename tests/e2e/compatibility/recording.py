"""Writes the fixtures of a release. The script `record` runs it with that release's programs.

Each fixture holds its own command lines and inputs, so this file may change with every release.
"""

import contextlib
import pickle
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import surface
from release import BUF, Release, answer, fetch, read_out

import scnpg
from harness import Cli, Server, wait_until

# Its step is safe but tiny, so it runs until it is stopped.
ENDLESS = "--method pg --step 1e-12 --max-iterations 1e15"

UPLOADS = {
    "table": "table.csv --target price --missing mean --weights weight",
    "dense": "dense.csv",
    "sparse": "sparse.svm --name 'sparse classes'",
    # These three are stored as the pattern alone, as bytes and as single floats.
    "pattern": "pattern.svm",
    "bytes": "bytes.npy --labels response.txt",
    "singles": "singles.npy --labels response.txt",
}

ENDED_JOBS = {
    "solve": "submit {table} --weights weight --standardize --priority 3",
    "restarts": "submit {dense} --penalty mcp --gamma 2.5 --restarts 2 --seed 7",
    "path": "path {sparse} --count 4 --min-ratio 0.2 --test {sparse} --detach",
    "cv": "cv {dense} --count 5 --min-ratio 0.01 --folds 3 --select 1se --detach",
    "synthetic": "submit synthetic:gauss,rows=16,features=24,nonzeros=2,seed=1",
    "not converged": "submit {dense} --method pg --max-iterations 3",
}

# For each loss: the data, the options of the fit, and the rows to predict.
MODELS = {
    "squared": ("table.csv", {"target": "price", "missing": "mean", "drop": "weight"}, "new.csv"),
    "logistic": ("table.csv", {"target": "sold", "missing": "mean", "drop": "weight"}, "new.csv"),
    "poisson": ("counts.svm", {}, "sparse.svm"),
    "huber": ("dense.csv", {"delta": 0.5}, "dense.csv"),
}

# A column's levels add up to the intercept, so the lasso alone may have many solutions.
UNIQUE = "--penalty elastic-net"

DEFAULTS = [
    "solve dense.csv",
    "solve sparse.svm",
    "solve counts.svm --loss poisson",
    "solve dense.csv --loss huber",
    "solve dense.csv --standardize",
    f"solve table.csv --target price --missing mean {UNIQUE}",
    *(
        f"solve dense.csv --penalty {penalty}"
        for penalty in ("elastic-net", "l1-minus-l2", "mcp", "scad", "lp", "log-sum")
    ),
    "solve synthetic:gauss",
    "solve synthetic:logistic",
    "path dense.csv",
    "cv dense.csv",
]

COMMANDS = [
    "scnpg inspect table.csv --target price --missing mean --json",
    "scnpg upload dense.csv --json -> dense",
    "scnpg upload sparse.svm -> sparse",
    "scnpg datasets --json",
    "scnpg solve $dense --test $dense --json --progress jsonl",
    "scnpg solve $sparse --test $sparse --penalty elastic-net --l1-ratio 0.9 --json",
    "scnpg solve synthetic:gauss --penalty mcp --gamma 4 --restarts 1 --json",
    "scnpg solve $dense --method pg --max-iterations 2 --json --progress jsonl",
    "scnpg path $dense --count 3 --json",
    "scnpg cv $dense --count 3 --folds 3 --json",
    "scnpg compare $dense --methods pg,auto --json --progress jsonl",
    "scnpg compare counts.svm --loss poisson --methods scn-pg,auto --json",
    "scnpg submit $sparse -> ended",
    "scnpg watch $ended --json --progress jsonl",
    "scnpg result $ended --json",
    "scnpg predict $ended $sparse --json",
    "scnpg predict $ended $sparse --type probability --json",
    "scnpg jobs --state succeeded --json",
    f"scnpg submit $dense {ENDLESS} -> running",
    "await $running",
    "scnpg submit $dense --json -> queued",
    "scnpg jobs --state running --json",
    "scnpg status --json",
    "scnpg cancel $queued --json",
    "scnpg cancel $running",
    "scnpg watch $running",
    "scnpg delete $ended $sparse --json",
    "scnpg result $ended",
    "scnpg solve missing.csv",
    "scnpg solve dense.csv --no-such-flag",
    "scnpg status --server unix:missing",
    "scnpg --version",
    "scnpg-server --version",
    "scnpg-server --workers 0",
    "scnpg-server --data-dir dense.csv --listen 127.0.0.1:0 --http off",
    "scnpg-worker --version",
    "scnpg-worker",
]

SUBMIT = 'POST /api/v1/jobs {"spec": {"dataset": {"id": "$dataset"}}, "request_id": "once"}'
ROUTES = [
    "GET /",
    "GET /healthz",
    "GET /readyz",
    'POST /api/v1/uploads {"name": "t.csv", "source": {"file": {}}} -> upload',
    "POST /api/v1/uploads/$upload/chunks?part=PART_FEATURES x,y\n1,2\n2,3\n3,4\n4,5\n5,7\n",
    "POST /api/v1/uploads/$upload/finish -> dataset",
    'POST /api/v1/uploads {"source": {"file": {}}} -> abandoned',
    "DELETE /api/v1/uploads/$abandoned",
    "POST /api/v1/uploads/$abandoned/finish",
    "GET /api/v1/datasets?page_size=1",
    "GET /api/v1/datasets/$dataset",
    # The state of a new job depends on timing. The same request later returns the ended one.
    f"given {SUBMIT} -> job",
    "GET /api/v1/jobs/$job/events",
    SUBMIT,
    "GET /api/v1/jobs/$job",
    "GET /api/v1/jobs?page_size=1&state=JOB_STATE_SUCCEEDED&search=t.csv",
    "GET /api/v1/jobs/$job/iterations?after_iteration=0&until_iteration=9&resolution=5",
    "GET /api/v1/jobs/$job/result?features=1",
    "POST /api/v1/jobs/$job/cancel",
    "GET /api/v1/status",
    "GET /metrics",
    "DELETE /api/v1/jobs/$job",
    "DELETE /api/v1/datasets/$dataset",
    "GET /api/v1/jobs/job-0",
    "GET /api/v1/datasets/ds-0",
    "POST /api/v1/jobs not JSON",
    "GET /api/v1/nowhere",
]


def write_inputs(folder):
    """Small, well-conditioned problems, with few digits so that the files stay small."""
    rng = np.random.default_rng(0)
    rows = 40
    a = rng.standard_normal((rows, 5)).round(2)
    signal = np.array([2, -1.5, 1, 0, 0])
    y = (a @ signal + 0.5 + 0.7 * rng.standard_normal(rows)).round(2)

    def write(name, lines):
        (folder / name).write_text("".join(f"{line}\n" for line in lines))

    def write_sparse(name, matrix, labels):
        entries = (" ".join(f"{j}:{x:g}" for j, x in enumerate(row, 1) if x) for row in matrix)
        write(name, (f"{b:g} {row}".strip() for b, row in zip(labels, entries, strict=True)))

    folder.mkdir(parents=True)
    write("dense.csv", ["a,b,c,d,e,y", *(",".join(map(str, row)) for row in np.c_[a, y])])
    write("response.txt", y)
    np.save(folder / "bytes.npy", (40 * a + 128).clip(0, 255).astype(np.uint8))
    np.save(folder / "singles.npy", (a / 3).astype(np.float32))

    sparse = a * (rng.random(a.shape) < 0.4)
    write_sparse("sparse.svm", sparse, np.sign(sparse @ signal + 2 * rng.standard_normal(rows)))
    write_sparse("counts.svm", sparse, rng.poisson(np.exp(0.4 * sparse @ signal + 0.5)))
    write_sparse("pattern.svm", (a > 0.5).astype(float), y)

    # "north" and "North" differ only by case, which draws the reader's warning.
    regions = rng.choice(["north", "North", "south", "west"], rows)
    table = ["size,age,region,weight,sold,price"]
    for i, region in enumerate(regions):
        age = "NA" if i % 9 == 4 else a[i, 1]
        sold = "yes" if a[i, 0] + 2 * rng.standard_normal() > 0 else "no"
        price = y[i] + 3 * (region == "south")
        table.append(f"{a[i, 0]},{age},{region},{1 + i % 3},{sold},{price:.2f}")
    write("table.csv", table)
    # The columns come in another order, and a value is missing, so a model needs its coding.
    new = ["south,1.5,yes,0.2,1.1", "west,NA,no,-1,0.3", "North,-0.4,no,0.7,2.5"]
    write("new.csv", ["region,age,sold,size,price", *new])


@contextlib.contextmanager
def serving(server, inputs):
    try:
        yield server, Cli(inputs, SCNPG_SERVER=server.address)
    finally:
        if server.process.poll() is None:
            assert server.stop() == 0, server.log


def scratch(name):
    Path(name).mkdir()
    return Path(name).resolve()


def record_data_folder(release, inputs):
    """Leaves the folder as a crash does, so that its last changes are only in SQLite's log."""
    home = scratch("stored")
    # Short logs keep the folder small.
    flags = "--kept-iterations 10 --checkpoint-interval 50ms"

    def start_endless(cli, name):
        # A path takes no checkpoints, which would fill SQLite's log.
        job = cli.id(f"path {datasets['dense']} {ENDLESS} --count 2 --detach --name {name}")
        wait_until(lambda: cli.job(job).get("iterations", 0) > 10)
        return job

    with serving(Server(home), inputs) as (server, cli):
        datasets = {name: cli.id(f"upload {line}") for name, line in UPLOADS.items()}
        for name, line in ENDED_JOBS.items():
            job = cli.id(f"{line.format(**datasets)} --name '{name}'")
            read_out(cli, f"watch {job}")
    with serving(Server(home, flags), inputs) as (server, cli):
        start_endless(cli, "failed")
        server.kill()
    # This server gives up on the job under which the last one died. Its stop empties SQLite's log,
    # which keeps that small.
    with serving(Server(home, f"{flags} --max-crashes 1"), inputs) as (server, cli):
        assert len(cli.json("jobs --state failed")) == 1
        blocker = start_endless(cli, "cancelled")
        slow = "--method pg --step 3e-4 --max-iterations 1e6"
        running = cli.id(f"submit {datasets['dense']} {slow} --name running")
        queued = cli.id(f"submit {datasets['sparse']} --penalty elastic-net --name queued")
    with serving(Server(home, flags), inputs) as (server, cli):
        wait_until(lambda: cli.job(blocker).get("iterations", 0) > 10)
        cli.run(f"cancel {blocker}")
        catalogue = f"{(server.data / 'catalogue.db').as_uri()}?mode=ro"
        with contextlib.closing(sqlite3.connect(catalogue, uri=True)) as database:
            wait_until(lambda: database.execute("SELECT 1 FROM checkpoints").fetchall())
        server.kill()
    leftovers = shutil.ignore_patterns("lock", "*-shm")
    shutil.copytree(server.data, release.folder / "data", ignore=leftovers)
    return running, queued


def record_contents(release, inputs, running, queued):
    """Asks the release what a copy of its folder holds."""
    with serving(release.serve_copy(scratch("reopened")), inputs) as (server, cli):
        unfinished = {
            job: {"answer": answer(cli.json(f"watch {job}")), "attempt": cli.job(job)["attempt"]}
            for job in (running, queued)
        }
        assert [each["attempt"] for each in unfinished.values()] == [2, 1], "the kill came too late"
        # The log now begins with the iterations that were stored with the checkpoint.
        (first, *_) = fetch(server, f"/jobs/{running}/iterations?resolution=1")["iterations"]
        assert int(first["iteration"]) > 1
        unfinished[running]["first_iteration"] = first
        release.write("unfinished", unfinished)

        jobs = {}
        for job in cli.json("jobs"):
            id = job["id"]
            if id in unfinished:
                continue
            jobs[id] = {"listed": job, "record": fetch(server, f"/jobs/{id}")}
            if job["state"] != "failed":
                status = 0 if job["termination"] == "converged" else 1
                result, log = cli.progress(f"watch {id}", status)
                predictions = cli.json(f"predict {id} {job['dataset']}")
                jobs[id] |= {"status": status, "result": result, "log": log, **predictions}
        release.write("jobs", jobs)

        datasets = {}
        for dataset in cli.json("datasets"):
            id = dataset["id"]
            line = f"solve {id}"
            if dataset["name"] == "table.csv":
                line += f" --weights weight {UNIQUE}"
            datasets[id] = {
                "listed": dataset,
                "inspected": cli.json(f"inspect {id}"),
                "line": line,
                "answer": answer(cli.json(line)),
            }
        for line in UPLOADS.values():
            datasets[cli.id(f"upload {line}")]["upload"] = f"upload {line}"
        release.write("datasets", datasets)


def record_models(release, cli, client):
    folder = release.folder / "models"
    folder.mkdir()
    models = {}
    for loss, (data, options, rows) in MODELS.items():
        flags = " ".join(f"--{name} {value}" for name, value in options.items())
        cli.run(f"solve {data} --loss {loss} {flags} --output '{folder}/cli-{loss}.json'")
        client.solve(data, loss=loss, **options).model.save(folder / f"python-{loss}.json")
        for name in (f"cli-{loss}.json", f"python-{loss}.json"):
            models[name] = {"rows": rows, "predictions": {}}
            for kind in ["value", "class", "probability"] if loss == "logistic" else ["value"]:
                line = f"predict '{folder / name}' {rows} --missing mean --type {kind}"
                models[name]["predictions"][kind] = cli.json(line)["predictions"]
    release.write("models", models)

    table = np.loadtxt("dense.csv", delimiter=",", skiprows=1)
    x, y = table[:, :-1], table[:, -1]
    fitted = {
        "regressor.pickle": scnpg.SparseRegressor(server=client.address).fit(x, y),
        "classifier.pickle": scnpg.SparseClassifier(server=client.address).fit(x, y > 0),
    }
    for name, estimator in fitted.items():
        (folder / name).write_bytes(pickle.dumps(estimator.set_params(server=None)))
    rows = x[:5].tolist()
    release.write(
        "estimators",
        {
            name: {"rows": rows, "predictions": e.predict(rows).tolist()}
            for name, e in fitted.items()
        },
    )


def record(release, source):
    """Works in the current folder, which must be empty."""
    inputs = Path.cwd()
    write_inputs(release.folder / "inputs")
    release.copy_inputs(inputs)
    record_contents(release, inputs, *record_data_folder(release, inputs))

    with (
        serving(Server(scratch("fits")), inputs) as (server, cli),
        scnpg.Client(server.address) as client,
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        record_models(release, cli, client)
        release.write("defaults", {line: answer(cli.json(line)) for line in DEFAULTS})
        release.write("python-objects", surface.describe_objects(client))
    with serving(Server(scratch("commands")), inputs) as (_, cli):
        release.write("commands", surface.describe_commands(cli, COMMANDS))
    with serving(Server(scratch("routes")), inputs) as (server, _):
        release.write("routes", surface.describe_routes(server, ROUTES))
    release.write("flags", surface.describe_flags(inputs))
    release.write("python-package", surface.describe_package())

    image = release.folder / "protos.binpb"
    subprocess.run(
        [BUF, "build", source / "proto", "--exclude-source-info", "-o", image], check=True
    )


def main(name, source):
    release = Release(name)
    if release.folder.exists():
        sys.exit(f"{release.folder} exists, and the fixtures of a release are never recorded again")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        try:
            record(release, Path(source))
        except BaseException:
            shutil.rmtree(release.folder, ignore_errors=True)
            raise


if __name__ == "__main__":
    main(*sys.argv[1:])
