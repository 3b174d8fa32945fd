"""A backup, taken as docs/deployment.md says."""

import shutil
import threading

from pytest import approx

from harness import BIN, Cli, start_endless, wait_until


def back_up(server, folder, target, status=0):
    return Cli(folder, BIN / "scnpg-server").run(
        f"--data-dir {server.data} --backup {target}", status
    )


def test_a_backup_of_a_busy_server_restores(serve, folder):
    server, cli = serve(SCNPG_WORKERS=2)
    done = cli.id("submit t.svm --lambda 0.1")
    result = cli.json(f"watch {done}")
    running = start_endless(cli)
    queued = cli.id("submit t.svm --lambda 0.1 --threads 2 --priority -1")

    def churn():
        for seed in range(15):
            job = cli.id(f"submit synthetic:gauss,seed={seed}")
            cli.run(f"watch {job}")
            cli.run(f"delete {cli.job(job)['dataset']}")

    others = threading.Thread(target=churn)
    others.start()
    wait_until(lambda: len(cli.json("jobs")) > 5)
    assert "The backup is complete" in back_up(server, folder, "copy").stdout
    others.join()

    server.stop()
    shutil.rmtree(server.data)
    shutil.copytree("copy", server.data)
    server.start()
    assert cli.json(f"result {done}") == result
    wait_until(lambda: cli.job(running)["attempt"] == 2)
    cli.run(f"cancel {running}")
    assert cli.json(f"watch {queued}")["intercept"] == approx(0.75)
    for dataset in cli.json("datasets"):
        cli.run(f"solve {dataset['id']}")
    assert "failed" not in {job["state"] for job in cli.json("jobs")}


def test_a_backup_overwrites_nothing_and_hides_no_loss(server, remote, folder):
    assert "is not empty" in back_up(server, folder, ".", status=1).stderr
    dataset = remote.id("upload t.svm")
    (server.data / "datasets" / dataset).unlink()
    assert f"{dataset}: its file is missing" in back_up(server, folder, "copy", status=1).stderr
    assert not (folder / "copy/catalogue.db").exists()
