"""What the server works out for every client: defaults, errors, files and predictions."""

import re
from pathlib import Path

import pytest
from pytest import approx

from harness import ROOT
from routes import call, fit, send, upload, upload_rows


def settings(phrase):
    return [tuple(part["setting"].values()) for part in phrase["parts"] if "setting" in part]


def test_a_job_shows_its_defaults_and_keeps_its_spec_as_given(server):
    data = {"id": upload(server, "t.svm", {"file": {}})["id"]}
    job = fit(server, dataset=data, problem={"penalty": {"mcp": {}}}, path={})
    assert job["spec"]["problem"]["penalty"] == {"mcp": {}}
    problem, grid = job["resolved"]["problem"], job["resolved"]["path"]["grid"]
    assert (problem["loss"], problem["penalty"]) == ({"squared": {}}, {"mcp": {"gamma": 3}})
    assert (grid["count"], grid["min_ratio"]) == (100, 1e-4)
    assert job["resolved"]["options"]["method"] == "METHOD_AUTO"


def test_giving_a_described_default_changes_nothing(server, remote):
    options = call(server, "GET /options")["options"]
    usage = remote.run("cv --help").stdout
    defaults = {
        f"--{option['name'].replace('_', '-')}": option["default_value"]
        for option in options
        if option["default_value"] and not re.search(r"\.(penalty|loss)\.", option["field"])
    }
    flags = [f"{flag} {value}" for flag, value in defaults.items() if f"{flag} " in usage]
    assert {"--folds 10", "--count 100", "--select min"} <= set(flags)
    line = "cv synthetic:gauss,rows=30,features=20"
    fitting = " ".join(flag for flag in flags if not flag.startswith("--missing"))
    assert remote.json(f"{line} {fitting}")["cv_mean"] == remote.json(line)["cv_mean"]


def test_every_option_that_a_message_names_is_described(server):
    described = {option["name"] for option in call(server, "GET /options")["options"]}
    sources = "".join(path.read_text() for path in (ROOT / "server").rglob("*.cc"))
    named = set(re.findall(r'\b(?:Option|AtOption|Of)\("(\w+)"', sources))
    assert len(named) > 20
    assert named <= described


def test_an_error_has_its_field_its_place_and_a_remedy_in_no_clients_words(server, remote):
    Path("d.csv").write_text("a,b,y\n1,2,3\n4,,6\n")
    error = upload(server, "d.csv", {"file": {}}, status=400)
    assert (error["reason"], error["field"]) == ("INVALID_DATA", "missing")
    assert error["place"] == {"file": "d.csv", "line": "3", "row": "0", "column": "b"}
    assert settings(error["remedy"]) == [("missing", "drop"), ("missing", "mean")]
    assert "--" not in error["message"]
    assert "use --missing drop or --missing mean" in remote.refusal("solve d.csv")


@pytest.mark.parametrize(
    ("spec", "field"),
    [
        ({"problem": {"lambda": -1}}, "lambda"),
        ({"problem": {"penalty": {"mcp": {"gamma": 0.5}}}}, "gamma"),
        ({"problem": {"weights": {"list": {"values": [1]}}}}, "weights"),
        ({"cross_validation": {"fold_count": 1}}, "folds"),
    ],
)
def test_a_wrong_spec_names_the_option_at_fault(server, spec, field):
    body = {"spec": {"dataset": {"synthetic": {"gauss": {}}}, **spec}}
    assert call(server, "POST /jobs", body, status=400)["field"] == field


def test_advice_can_be_pasted_into_a_shell_whatever_the_heading(remote):
    heading = "it's $(an) id"
    Path("d.csv").write_text(f"{heading},a,y\n" + "".join(f"{k},{k % 3},{k}\n" for k in range(9)))
    (advice,) = re.findall(r"--drop .*", remote.run("inspect d.csv").stdout)
    assert remote.json(f"solve d.csv {advice}")["feature_count"] == 1


def test_http_downloads_the_files_that_the_command_line_writes(server, remote):
    for command, table in (("solve", "coefficients"), ("path --count 3", "path")):
        job = remote.json(f"{command} t.svm --output m.json")["job"]
        remote.run(f"result {job} --output c.csv")
        assert send(server, f"GET /jobs/{job}/model") == Path("m.json").read_text()
        assert send(server, f"GET /jobs/{job}/{table}") == Path("c.csv").read_text()
    assert call(server, "GET /jobs/none/model", status=404)["reason"] == "JOB_NOT_FOUND"


def test_http_predicts_from_a_job_or_a_model_file(server, remote):
    Path("d.csv").write_text("x,y\n1,no\n2,no\n3,=yes\n4,no\n5,=yes\n6,=yes\n")
    job = remote.json("solve d.csv --output m.json")["job"]
    model = upload(server, "m.json", {"model": {}}, purpose="PURPOSE_PREDICTION")["id"]
    expected = remote.json("predict m.json d.csv --type probability")["predictions"]
    for source in ({"job_id": job}, {"model_id": model}):
        request = upload_rows(server, "d.csv", source | {"type": "TYPE_PROBABILITY"})
        assert call(server, "POST /predictions", request) == {"predictions": approx(expected)}
    request = upload_rows(server, "d.csv", {"job_id": job, "output": "OUTPUT_CSV"})
    assert send(server, "POST /predictions", request).split() == ["no"] * 3 + ["'=yes"] * 3
