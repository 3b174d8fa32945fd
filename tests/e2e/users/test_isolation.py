"""Every RPC and route, as another user, with no token and with a removed one.

The RPCs and each field that can hold an id come from the descriptors, and the routes from the
server's table of them, so a new one fails here until it is covered."""

import hashlib
import re
from pathlib import Path
from types import SimpleNamespace

import grpc
import pytest
from google.protobuf import json_format, message_factory

from department import Department, token_of
from harness import ENDLESS, PATIENCE, ROOT, start_endless
from problems import generate, write_libsvm, write_values
from scnpg.v1 import service_pb2

USERS = {"root": "admin", "ann": "", "bo": ""}
METHODS = {
    method.name: method
    for service in service_pb2.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}
ROUTES = [
    f"{method} {path}"
    for method, path in re.findall(
        r'\{\s*"([A-Z]+)",\s*"(/[^"]*)"', (ROOT / "server/http/api.cc").read_text()
    )
]
FILE = {"source": {"file": {}}}


def requests_of(own):
    """For each RPC, a request that is valid for the user who has `own`."""
    data = {"id": own.dataset}
    digest = hashlib.sha256(Path("secret.svm").read_bytes()).digest()
    find = service_pb2.FindDatasetRequest(digests=[{"part": "PART_FEATURES", "sha256": digest}])
    of_job = ["GetJob", "WatchJob", "CancelJob", "DeleteJob", "GetResult", "ExportResult"]
    return {
        **{name: {"id": own.job} for name in of_job},
        **{name: {} for name in ("ListDatasets", "GetStatus", "DescribeOptions")},
        **dict.fromkeys(["GetDataset", "DeleteDataset"], data),
        "UploadDataset": {"header": {**FILE, "purpose": "PURPOSE_PREDICTION"}},
        "FindDataset": json_format.MessageToDict(find) | FILE,
        "SubmitJob": {"spec": {"dataset": data}},
        "ListJobs": {"count": True},
        "CompareJobs": {"ids": [own.job]},
        "PinJob": {"id": own.job, "pinned": True},
        "Predict": {"job_id": own.job, "dataset": data},
    }


def id_fields(message, above=()):
    """The path to each field that names something on the server."""
    for field in message.fields:
        if field.type == field.TYPE_STRING and re.search(r"(^|_)ids?$", field.name):
            if field.name != "request_id":
                yield (*above, field)
        elif field.message_type and field not in above:
            yield from id_fields(field.message_type, (*above, field))


def make_request(name, fields, path=(), id=None):
    request = message_factory.GetMessageClass(METHODS[name].input_type)()
    holder = json_format.ParseDict(fields, request)
    for field in path[:-1]:
        holder = getattr(holder, field.name)
    if path and path[-1].name == "ids":
        holder.ids.append(id)
    elif path:
        setattr(holder, path[-1].name, id)
    return request


def invoke(channel, user, name, request):
    """The code, and all that came back, as text."""
    method = METHODS[name]
    messages = [request]
    if name == "UploadDataset":
        chunk = {"part": "PART_FEATURES", "data": Path("t.svm").read_bytes()}
        messages.append(service_pb2.UploadDatasetRequest(chunk=chunk))
    call = channel.stream_stream(
        f"/{method.containing_service.full_name}/{name}",
        lambda message: message.SerializeToString(),
        message_factory.GetMessageClass(method.output_type).FromString,
    )
    metadata = [("authorization", f"Bearer {token_of(user)}")] if user else []
    try:
        return "OK", str(list(call(iter(messages), metadata=metadata, timeout=PATIENCE)))
    except grpc.RpcError as error:
        return error.code().name, error.details()


def twin(id):
    """An id of the same form that names nothing."""
    return id[:-6] + "0" * 6


def masked(answer):
    return re.sub(r"-[0-9a-f]{16,}", "", str(answer))


def hold_rows(department, user):
    header = {**FILE, "purpose": "PURPOSE_PREDICTION"}
    upload = department.api(user, "POST /uploads", header)["id"]
    department.api(user, f"POST /uploads/{upload}/chunks", Path("secret.svm").read_bytes())
    return department.api(user, f"POST /uploads/{upload}/finish")["id"]


@pytest.fixture
def lab(serve, folder):
    """Ann has one of everything, under names with the word "secret". Bo has a job and a dataset."""
    department = Department(serve, folder, USERS | {"gone": "admin"}, "--workers 2")
    ann, bo = department["ann"], department["bo"]
    features, response = generate()
    write_libsvm("secret.svm", features, response)
    hers = SimpleNamespace(
        dataset=ann.id("upload secret.svm"),
        job=ann.json("cv secret.svm --name secret --folds 2 --count 5 --output secret.json")["job"],
        running=start_endless(ann, "--name secret"),
        queued=ann.id(f"submit {ENDLESS} --threads 2 --name secret"),
        rows=hold_rows(department, "ann"),
        upload=department.api("ann", "POST /uploads", FILE)["id"],
    )
    his = SimpleNamespace(dataset=bo.id("upload t.svm"), job=bo.json("solve t.svm")["job"])
    write_values("secret.txt", [1] * len(response))
    weighted = ann.id("submit secret.svm --weights secret.txt --name secret")
    hers.weights = department.api("ann", f"GET /jobs/{weighted}")["spec"]["problem"]["weights"][
        "dataset_id"
    ]
    department["gone"].run("jobs")
    department.write(USERS)

    def state():
        keys = ("id", "state", "pinned", "attempt")
        return [[job[key] for key in keys] for job in ann.json("jobs")], ann.json("datasets")

    before = state()
    with grpc.insecure_channel(department.server.address, [("grpc.enable_http_proxy", 0)]) as line:
        yield SimpleNamespace(department=department, hers=hers, his=his, channel=line)
    assert state() == before
    department.api("ann", f"POST /uploads/{hers.upload}/chunks", b"1 1:1\n")
    department.api("ann", f"DELETE /datasets/{hers.rows}")


def assert_says_nothing(text, hers):
    assert not [
        word for word in ["secret", "ann", *vars(hers).values()] if re.search(rf"\b{word}\b", text)
    ]


def test_no_rpc_tells_another_users_id_from_one_that_names_nothing(lab):
    requests = requests_of(lab.his)
    assert requests.keys() == METHODS.keys()
    refused = set()
    for name, fields in requests.items():
        for path in id_fields(METHODS[name].input_type):
            for id in vars(lab.hers).values():
                real, void = (
                    invoke(lab.channel, "bo", name, make_request(name, fields, path, each))
                    for each in (id, twin(id))
                )
                place = (name, ".".join(field.name for field in path))
                if real[0] == "OK":  # The server does not look this one up.
                    assert void[0] == "OK", place
                    assert_says_nothing(real[1], lab.hers)
                    continue
                # FindDataset names the hash of its whole request.
                assert masked(real) == masked(void), place
                refused.add(place)
    assert refused >= {
        ("SubmitJob", "spec.options.start.job_id"),
        ("SubmitJob", "spec.problem.weights.dataset_id"),
        ("UploadDataset", "header.source.file.like_dataset_id"),
        ("UploadDataset", "header.prediction.job_id"),
        ("Predict", "model_id"),
        ("DeleteJob", "id"),
    }


def test_no_answer_to_another_user_names_her_work(lab):
    requests = requests_of(lab.his)
    for name in sorted(requests, key=lambda name: name.startswith("Delete")):
        code, text = invoke(lab.channel, "bo", name, make_request(name, requests[name]))
        assert code == ("NOT_FOUND" if name == "FindDataset" else "OK"), (name, text)
        assert_says_nothing(text, lab.hers)
    find = make_request("FindDataset", requests["FindDataset"])
    assert lab.hers.dataset in invoke(lab.channel, "ann", "FindDataset", find)[1]


@pytest.mark.parametrize("user", [None, "gone"])
def test_nothing_answers_without_a_valid_token(lab, user):
    for name, fields in requests_of(lab.hers).items():
        assert invoke(lab.channel, user, name, make_request(name, fields))[0] == "UNAUTHENTICATED"
    for route in [route.replace(" ", " /api/v1") for route in ROUTES] + ["GET /metrics"]:
        for id in vars(lab.hers).values():
            status, text = lab.department.http(user, route.replace("*", id), {})
            assert status == 401, route
            assert_says_nothing(text, lab.hers)


def test_no_route_tells_another_users_id_from_one_that_names_nothing(lab):
    naming = {
        "GET /comparison": lambda id: (f"GET /comparison?ids={id}", None),
        "POST /jobs": lambda id: ("POST /jobs", {"spec": {"dataset": {"id": id}}}),
        "POST /predictions": lambda id: (
            "POST /predictions",
            {"job_id": id, "dataset": {"id": lab.his.dataset}},
        ),
    }
    lists = {"GET /jobs", "GET /datasets", "GET /status", "GET /options", "POST /uploads"}
    assert {route for route in ROUTES if "*" not in route} == naming.keys() | lists
    assert "GET /jobs/*/events" in ROUTES

    def ask(route, body):
        return lab.department.http("bo", route.replace(" ", " /api/v1"), body)

    for route in set(ROUTES) - lists:
        form = naming.get(route, lambda id, route=route: (route.replace("*", id), None))
        for id in vars(lab.hers).values():
            status, text = ask(*form(id))
            assert status == 404, (route, text)
            assert (status, text.replace(id, twin(id))) == ask(*form(twin(id)))
    for route in lists:
        status, text = ask(f"{route}?count=true", FILE if route.startswith("POST") else None)
        assert status == 200
        assert_says_nothing(text, lab.hers)
    for search in ("search=secret", "keywords=secret", "state=JOB_STATE_RUNNING&search=secret"):
        found = lab.department.api("bo", f"GET /jobs?count=true&{search}")
        assert found["jobs"] == found["counts"] == []
    counts = lab.department.api("bo", "GET /jobs?count=true")["counts"]
    assert [count["count"] for count in counts] == ["1"]
    assert lab.department.http("bo", "GET /metrics")[0] == 403


def test_the_same_file_and_request_id_reveal_nothing(lab):
    department = lab.department
    Path("secret.svm").rename("mine.svm")
    copy = department["bo"].id("upload mine.svm")
    assert copy != lab.hers.dataset
    assert department["bo"].json(f"inspect {copy}")["name"] == "mine.svm"
    department["bo"].run(f"delete {copy}")

    request = {"spec": {"dataset": {"synthetic": {"gauss": {}}}}, "request_id": "1"}
    first, again, other = (
        department.api(user, "POST /jobs", request) for user in ("bo", "bo", "root")
    )
    assert first["id"] == again["id"] != other["id"]
    assert first["spec"]["dataset"] != other["spec"]["dataset"]


def test_an_administrator_sees_and_uses_all(lab):
    root = lab.department["root"]
    assert {job["owner"] for job in root.json("jobs")} == {"ann", "bo"}
    assert {dataset["owner"] for dataset in root.json("datasets")} == {"ann", "bo"}
    assert root.run(f"predict {lab.hers.job} {lab.hers.dataset}").stdout
    root.run(f"delete {lab.his.job}")
    assert re.search(
        f'"job deleted" job="{lab.his.job}" user="root" owner="bo"', lab.department.server.log
    )
