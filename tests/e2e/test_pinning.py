"""Pinned jobs and their datasets outlast every kind of retention."""

from harness import run_tool, start_endless, wait_until
from problems import generate, write_libsvm
from routes import call, events, fit, upload


def implicit(server, seed):
    """The id of about 80 kB of data that was sent for a job."""
    name = write_libsvm(f"{seed}.svm", *generate(seed=seed, rows=800))
    return upload(server, name, {"file": {}}, purpose="PURPOSE_JOB")["id"]


def listed(server, what):
    return {entry["id"]: entry for entry in call(server, f"GET /{what}")[what]}


def pinned_job(server, **spec):
    job = fit(server, **spec)["id"]
    assert call(server, f"POST /jobs/{job}/pin")["pinned"]
    return job


def restart(server, flags):
    server.kill()
    server.flags = flags
    server.start()


def test_a_pin_outlasts_a_crash_and_the_retention_until_it_is_taken_off(server):
    begun = call(server, "POST /uploads", {"source": {"values": {}}})["id"]
    call(server, f"POST /uploads/{begun}/chunks?part=PART_RESPONSE", "1\n" * 800)
    kept = [implicit(server, 0), implicit(server, 1)]
    kept.append(call(server, f"POST /uploads/{begun}/finish")["id"])
    job = pinned_job(
        server,
        dataset={"id": kept[0]},
        test_dataset={"id": kept[1]},
        problem={"weights": {"dataset_id": kept[2]}},
    )
    fit(server, dataset={"id": implicit(server, 2)})

    restart(server, "--retention 1s")
    wait_until(lambda: len(listed(server, "jobs")) == 1 and len(listed(server, "datasets")) <= 3)
    assert listed(server, "jobs")[job]["pinned"]
    assert set(listed(server, "datasets")) == set(kept)
    assert events(server, job)[-1]["job"]["pinned"]

    assert not call(server, f"POST /jobs/{job}/unpin")["pinned"]
    wait_until(lambda: not listed(server, "jobs") and not listed(server, "datasets"))


def test_a_pinned_job_outlasts_the_limit_on_history_and_a_recovery(server):
    data = {"id": implicit(server, 0)}
    job = pinned_job(server, dataset=data)
    fit(server, dataset=data)
    assert server.stop() == 0
    run_tool(server.data, "--recover")
    server.flags = "--max-history 1"
    server.start()
    wait_until(lambda: len(listed(server, "jobs")) < 2)
    assert list(listed(server, "jobs")) == [job]


def test_the_data_of_a_pinned_job_is_not_evicted_but_can_be_deleted(serve):
    server, _ = serve("--max-stored 400KB")
    kept = implicit(server, 0)
    job = pinned_job(server, dataset={"id": kept})
    for seed in range(1, 7):
        fit(server, dataset={"id": implicit(server, seed)})
    assert kept in listed(server, "datasets")
    assert len(listed(server, "datasets")) < 4

    call(server, f"DELETE /datasets/{kept}")
    assert call(server, f"POST /jobs/{job}/pin")["pinned"]
    call(server, f"DELETE /jobs/{job}")
    assert call(server, f"POST /jobs/{job}/pin", status=404)["reason"] == "JOB_NOT_FOUND"


def test_a_pin_on_a_running_job_holds_when_it_ends(server, remote):
    job = start_endless(remote)
    call(server, f"POST /jobs/{job}/pin")
    assert call(server, f"POST /jobs/{job}/cancel")["pinned"]
    assert events(server, job)[-1]["job"]["pinned"]
    call(server, f"POST /jobs/{job}/unpin")
    assert not call(server, f"GET /jobs/{job}")["pinned"]
