"""Results and interruptions in a real Jupyter kernel."""

import base64
import re

import pytest
from jupyter_client.manager import start_new_kernel

from harness import PATIENCE, wait_until
from scnpg._connection import Connection


@pytest.fixture
def kernel(server, folder, monkeypatch):
    monkeypatch.setenv("SCNPG_SERVER", server.address)
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(folder / name))
    manager, channels = start_new_kernel(startup_timeout=PATIENCE)
    try:
        channels.execute_interactive("import scnpg; client = scnpg.Client()", timeout=PATIENCE)
        yield manager, channels
    finally:
        channels.stop_channels()
        manager.shutdown_kernel(now=True)


def shown(channels, code):
    messages = []
    channels.execute_interactive(code, output_hook=messages.append, timeout=PATIENCE)
    (page,) = (each["content"]["data"] for each in messages if "data" in each["content"])
    return page["text/html"]


def test_a_result_shows_its_summary_and_the_plots_of_its_task(kernel, folder):
    rows = [f"{k},{k * 7 % 5},{k * 3 % 7},{2 * k + k % 3}" for k in range(30)]
    (folder / "d.csv").write_text("\n".join(["<b>$x,w,z,y", *rows]))
    for call, summary, plots in [
        ("solve('d.csv')", "&lt;b&gt;$x", 1),
        ("path('d.csv')", "the last of 100", 1),
        ("cross_validate('d.csv')", "Held out", 2),
        ("cross_validate('d.csv', tune={'penalty': ['l1', 'mcp']})", "Candidate", 3),
        ("stability('d.csv', picks=1)", "Stable", 1),
    ]:
        page = shown(kernel[1], f"client.{call}")
        pictures = [base64.b64decode(each)[:4] for each in re.findall('base64,(.*?)"', page)]
        assert (summary in page, "<b>" in page, pictures) == (True, False, [b"\x89PNG"] * plots)


def test_an_interruption_cancels_the_job_and_the_kernel_goes_on(kernel, client, remote, endless):
    manager, channels = kernel
    channels.execute(f"from scnpg import Synthetic; client.solve(**{endless!r})")
    (job,) = wait_until(lambda: client.jobs("running"))
    wait_until(lambda: remote.json("status")["streams"]["used"] > 0)
    manager.interrupt_kernel()
    assert channels.get_shell_msg(timeout=PATIENCE)["content"]["ename"] == "KeyboardInterrupt"
    wait_until(lambda: job.state == "cancelled")
    assert "converged" in shown(channels, "client.solve('t.svm')")


def test_an_interruption_before_the_jobs_id_has_arrived_cancels_it_too(
    client, endless, monkeypatch
):
    ask = Connection.ask

    def interrupted(connection, method, *rest):
        answer = ask(connection, method, *rest)
        if method.endswith("SubmitJob"):
            raise KeyboardInterrupt
        return answer

    monkeypatch.setattr(Connection, "ask", interrupted)
    with pytest.raises(KeyboardInterrupt):
        client.solve(**endless)
    (job,) = client.jobs()
    wait_until(lambda: job.state == "cancelled")
