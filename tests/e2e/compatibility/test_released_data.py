"""The data folder of each release opens whole, with the values that the release reported."""

import pytest
from release import answer, differences, fetch

from department import Department
from harness import Cli


@pytest.fixture(scope="module", params=["first start", "second start"])
def server(release, tmp_path_factory, request):
    """The second start reads what the first one wrote as it upgraded the folder."""
    server = release.serve_copy(tmp_path_factory.mktemp("released"))
    if request.param == "second start":
        assert server.stop() == 0, server.log
        server.start()
    yield server
    assert server.stop() == 0, server.log


@pytest.fixture
def cli(inputs, server):
    return Cli(inputs, SCNPG_SERVER=server.address)


def by_id(entries):
    return {entry["id"]: entry for entry in entries}


def jobs_with_results(release):
    return {id: job for id, job in release.read("jobs").items() if "result" in job}


def test_datasets_are_described_as_they_were(release, cli):
    datasets, listed = release.read("datasets"), by_id(cli.json("datasets"))
    assert list(listed) == list(datasets)
    for id, old in datasets.items():
        assert differences(old["listed"], listed[id]) == []
        assert differences(old["inspected"], cli.json(f"inspect {id}")) == []


def test_jobs_are_listed_as_they_were(release, cli, server):
    jobs, listed = release.read("jobs"), by_id(cli.json("jobs"))
    assert [id for id in listed if id in jobs] == list(jobs)
    for id, old in jobs.items():
        if "result" in old:  # The next test covers these two.
            del old["listed"]["objective"], old["listed"]["kkt"]
        assert differences(old["listed"], listed[id]) == []
        assert differences(old["record"], fetch(server, f"/jobs/{id}")) == []


def test_ended_jobs_are_listed_with_the_figures_of_their_answers(release, cli):
    """Release 8b78466 listed those of the last iteration, which may be of another fold."""
    listed = by_id(cli.json("jobs"))
    for id, old in jobs_with_results(release).items():
        figures = {key: old["result"][key] for key in ("objective", "kkt", "support_size")}
        assert differences(figures, listed[id]) == []


def test_results_and_progress_logs_keep_every_digit(release, cli):
    for id, old in jobs_with_results(release).items():
        result, log = cli.progress(f"watch {id}", old["status"])
        assert differences(old["result"], result) == []
        assert differences(old["log"], log) == []


def test_old_cross_validations_gain_the_places_of_their_choices(release, cli):
    jobs = jobs_with_results(release)
    validations = {id: old for id, old in jobs.items() if "lambda_min" in old["result"]}
    assert validations
    for id, old in validations.items():
        new = cli.json(f"result {id}", old["status"])
        for choice in ("min", "1se"):
            solution = old["result"]["solutions"][new[f"index_{choice}"]]
            assert solution["lambda"] == old["result"][f"lambda_{choice}"]


def test_jobs_predict_what_they_did(release, cli):
    for id, old in jobs_with_results(release).items():
        new = cli.json(f"predict {id} {old['listed']['dataset']}")
        assert differences(old["predictions"], new["predictions"], 1e-12) == []


def test_unfinished_jobs_go_on_to_the_same_answers(release, cli):
    for id, old in release.read("unfinished").items():
        assert differences(old["answer"], answer(cli.json(f"watch {id}")), 1e-6) == []
        # The stop before a second start may interrupt the job once more.
        assert cli.job(id)["attempt"] - old["attempt"] in (0, 1)


def test_the_running_job_goes_on_from_its_checkpoint(release, cli, server):
    """A job that began again would have replaced its stored iterations."""
    unfinished = release.read("unfinished").items()
    ((id, first),) = [(id, j["first_iteration"]) for id, j in unfinished if "first_iteration" in j]
    cli.run(f"watch {id}")
    log = fetch(server, f"/jobs/{id}/iterations?until_iteration={first['iteration']}")
    assert differences([first], log["iterations"]) == []


def test_new_jobs_on_old_datasets_give_the_same_answers(release, cli):
    for old in release.read("datasets").values():
        assert differences(old["answer"], answer(cli.json(old["line"])), 1e-6) == [], old["line"]


def test_the_same_upload_finds_the_old_dataset(release, cli):
    datasets = release.read("datasets")
    uploads = {id: old["upload"] for id, old in datasets.items() if "upload" in old}
    assert [cli.id(line) for line in uploads.values()] == list(uploads)


def test_once_there_are_users_it_all_belongs_to_the_administrators(
    release, inputs, tmp_path_factory
):
    def serve(flags):
        return release.serve_copy(tmp_path_factory.mktemp("released"), flags), None

    department = Department(serve, inputs, {"root": "admin", "ann": ""})
    try:
        root, ann = department["root"], department["ann"]
        assert ann.json("jobs") == ann.json("datasets") == []
        assert list(by_id(root.json("datasets"))) == list(release.read("datasets"))
        for id, old in jobs_with_results(release).items():
            assert differences(old["result"], root.json(f"result {id}", old["status"])) == []
            assert "there is no job" in ann.refusal(f"result {id}")
        for id in release.read("unfinished"):
            root.run(f"watch {id}")
    finally:
        assert department.server.stop() == 0
