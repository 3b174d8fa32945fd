"""How an operator configures a server and sees what it does."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import BIN, ROOT, Cli, clean_environment, parse_json, start_endless, wait_until


def samples(server):
    status, text = server.get("/metrics")
    assert status == 200
    lines = (line.rpartition(" ") for line in text.splitlines() if not line.startswith("#"))
    return {name: float(value) for name, _, value in lines}


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not on PATH")


def test_metrics_show_the_queue_and_only_running_jobs(server, remote):
    job = start_endless(remote, "--name 'secret \" name'")
    queued = remote.id("submit t.svm")
    busy = samples(server)
    assert busy['scnpg_jobs{state="queued"}'] == busy["scnpg_workers_busy"] == 1
    assert busy[f'scnpg_job_kkt{{job_id="{job}"}}'] > 0
    assert not any("secret" in name for name in busy)

    remote.run(f"cancel {job}")
    remote.run(f"watch {queued}")
    wait_until(lambda: not any("job_id" in name for name in samples(server)))
    assert samples(server)["scnpg_job_run_seconds_count"] == 2
    assert samples(server)['scnpg_calls_total{code="OK",method="SubmitJob"}'] == 2


def test_every_metric_is_documented(server, remote):
    remote.run("solve t.svm")
    start_endless(remote)
    manual = (ROOT / "docs/monitoring.md").read_text()
    names = re.findall(r"^# TYPE (\w+)", server.get("/metrics")[1], re.MULTILINE)
    assert len(names) > 20
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_promtool_accepts_the_metrics(server, remote):
    remote.run("solve t.svm")
    start_endless(remote)
    check = [tool("promtool"), "check", "metrics"]
    done = subprocess.run(check, input=server.get("/metrics")[1], text=True, check=False)
    assert done.returncode == 0


def test_the_documented_grpcurl_commands_work(server):
    tool("grpcurl")
    (script,) = re.findall(r"```sh\n(grpcurl.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    output = subprocess.check_output(
        ["bash", "-euo", "pipefail", "-c", script.replace("localhost:7420", server.address)],
        env=clean_environment(no_proxy="127.0.0.1"),
        text=True,
    )
    assert "scnpg.v1.JobService" in output
    assert "JOB_STATE_SUCCEEDED" in output
    assert float(re.search(r'"intercept": ([\d.]+)', output)[1]) == pytest.approx(0.75)


def test_status_counts_what_the_server_has(remote):
    remote.run("solve t.svm")
    start_endless(remote)
    status = remote.json("status")
    assert status["jobs"] == {
        "queued": 0,
        "running": 1,
        "succeeded": 1,
        "failed": 0,
        "cancelled": 0,
    }
    assert (status["workers"], status["datasets"]) == ({"used": 1, "limit": 1}, 2)
    assert re.search("Workers +1 of 1 busy", remote.run("status").stdout)


def test_the_log_is_json_whatever_a_user_sends(serve):
    server, cli = serve("--log-format json --log-level debug")
    job = cli.json("solve t.svm --name 'a\"b\\\n\x1b[2J'")["job"]
    wait_until(lambda: "job ended" in server.log)
    events = [parse_json(line) for line in server.log.splitlines()]
    assert [e["event"] for e in events if e.get("job") == job] == ["job queued", "job ended"]
    assert "\x1b" not in server.log


def test_a_flag_beats_a_variable_which_beats_the_file(serve, folder):
    Path("server.toml").write_text('workers = 7\nmax-streams = 70\nmax-stored = "7MB"\n')
    _, cli = serve(f"--config {folder}/server.toml --max-streams 9", SCNPG_WORKERS=8)
    limits = [cli.json("status")[key]["limit"] for key in ("streams", "workers", "dataset_bytes")]
    assert limits == [9, 8, 7 << 20]


def test_a_mistake_in_the_file_is_named(folder):
    server = Cli(folder, BIN / "scnpg-server", SCNPG_DATA_DIR="data", SCNPG_LISTEN="unix:socket")
    Path("server.toml").write_text('http = "off"\nwrokers = 7\n')
    assert "wrokers" in server.run("--config server.toml", status=2).stderr
    assert "absent.toml" in server.run("--http off --config absent.toml", status=2).stderr


def test_every_flag_of_the_server_is_documented(folder):
    server = Cli(folder, BIN / "scnpg-server")
    assert re.fullmatch(r"scnpg-server \d+\.\d+\.\d+\n", server.run("--version").stdout)
    manual = (ROOT / "docs/reference/server-flags.md").read_text()
    flags = set(re.findall(r"(?<!=)(?<!sbatch )--[a-z-]+", server.run("--help").stdout))
    assert len(flags) > 25
    assert [flag for flag in flags if f"`{flag}" not in manual] == []
