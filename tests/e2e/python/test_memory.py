"""`--memory` bounds the whole process, whatever is asked of it."""

import json
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest

import scnpg
from harness import SANITIZED, Cli, Server, wait_until
from scnpg.v1 import file_pb2, service_pb2

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitizer takes memory of its own")

MB = 1_000_000
LIMIT = 256 * MB
RIDGE = "--penalty elastic-net --l1-ratio 0 --tol 1e-3"
WIDE = f"synthetic:gauss,rows=4,features=20000 {RIDGE}"


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    """A server and its client, with a path of 10 million coefficients and one of a million."""
    server = Server(folder := tmp_path_factory.mktemp("wide"), f"--memory {LIMIT}")
    cli = Cli(folder, SCNPG_SERVER=server.address)
    jobs = [cli.id(f"path --detach {WIDE} --count {count}") for count in (500, 50)]
    wait_until(lambda: cli.json("status")["jobs"]["succeeded"] == 2)
    assert server.memory() < 100 * MB
    yield server, cli, *jobs
    assert server.memory() < LIMIT
    assert server.stop() == 0


def method(channel, name, kind="unary_stream"):
    return getattr(channel, kind)(f"/scnpg.v1.{name}")


def results(channel, **request):
    stream = method(channel, "JobService/GetResult")
    pieces = stream(service_pb2.GetResultRequest(**request).SerializeToString())
    return pieces, map(service_pb2.GetResultResponse.FromString, pieces)


def test_downloads_over_http_are_streamed_and_agree_with_grpc(wide):
    server, cli, _, job = wide
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(server.get, [f"/api/v1/jobs/{job}/result"] * 2)
    assert first == second
    assert server.memory() < 100 * MB
    expected = cli.json(f"result {job}")["solutions"]
    for found, wanted in zip(json.loads(first[1])["solutions"], expected, strict=True):
        lists = found["coefficients"]
        triples = zip(map(int, lists["indices"]), lists["names"], lists["values"], strict=True)
        assert list(triples) == [
            (c["index"], c["name"], c["value"]) for c in wanted["coefficients"]
        ]


def test_one_solution_can_be_read_alone(wide):
    server, _, job, _ = wide
    (solution,) = json.loads(server.get(f"/api/v1/jobs/{job}/result?solution=321")[1])["solutions"]
    with grpc.insecure_channel(server.address) as channel:
        _, pieces = results(channel, id=job, solution=321)
        (same,) = [piece.solution for piece in pieces if piece.HasField("solution")]
    assert getattr(same, "lambda") == solution["lambda"]
    assert (
        same.coefficients.values
        == solution["coefficients"]["values"][: len(same.coefficients.values)]
    )
    status, text = server.get(f"/api/v1/jobs/{job}/result?solution=500")
    assert (status, "those from 0 to 499" in text) == (400, True)


def test_using_one_solution_or_a_preview_does_not_load_all(wide):
    server, cli, job, _ = wide
    assert len(cli.json(f"predict {job} {cli.job(job)['dataset']}")["predictions"]) == 4
    assert cli.json(f"solve {WIDE} --init {job}")["termination"] == "converged"
    preview = json.loads(server.get(f"/api/v1/jobs/{job}/result?features=20")[1])["solutions"]
    assert [len(each["coefficients"]["names"]) for each in preview[-2:]] == [20, 20000]
    assert server.memory() < 100 * MB


def test_paused_readers_show_in_the_status_and_too_many_are_refused(wide):
    server, cli, job, _ = wide
    # Without the probe, the client stops taking bytes when its own buffer is full.
    with grpc.insecure_channel(server.address, [("grpc.http2.bdp_probe", 0)]) as channel:
        paused, refusals = [], []
        for _ in range(200):
            call, pieces = results(channel, id=job)
            try:
                next(pieces)
                paused.append(call)
            except grpc.RpcError as error:
                refusals.append(error.details())
        assert len(paused) > 20
        assert refusals
        assert all("(--memory)" in text for text in refusals)
        status = cli.json("status")
        assert status["memory_bytes"]["used"] > 20 * MB
        assert status["process_memory_bytes"]["limit"] == LIMIT
        assert status["process_memory_bytes"]["used"] == pytest.approx(
            server.memory("RssAnon"), 0.2
        )
    wait_until(lambda: cli.json("status")["memory_bytes"]["used"] == 0)


def nested(content, *fields):
    """The wire format of `content` within those fields, the innermost first."""
    for field in fields:
        length, size = bytearray(), len(content)
        while size >= 0x80:
            length.append(size & 0x7F | 0x80)
            size >>= 7
        content = bytes([field << 3 | 2, *length, size]) + content
    return content


def test_small_requests_that_would_become_huge_are_refused(wide):
    server, *_ = wide
    # Five million empty columns in the coding of a model take two bytes each.
    columns = file_pb2.Coding.DESCRIPTOR.fields_by_name["columns"].number
    request = nested(nested(b"", columns) * 5_000_000, 6, 2)
    with grpc.insecure_channel(server.address) as channel:
        for call in [method(channel, "ModelService/Predict")(request) for _ in range(3)]:
            with pytest.raises(grpc.RpcError) as refusal:
                next(call)
            assert "(--memory)" in refusal.value.details()


def test_the_memory_of_a_large_request_is_given_back(serve):
    server, _ = serve("--memory 512MB")
    body = '{"spec": {"dataset": {"inline_data": {"rows": [' + "{}," * 600_000 + "{}]}}}}"
    assert "0 features" in server.get("/api/v1/jobs", method="POST", body=body)[1]
    assert server.memory() > 100 * MB
    wait_until(lambda: server.memory("RssAnon") < 50 * MB)


@pytest.mark.parametrize("opening", ["[", '{"a":'])
def test_deeply_nested_json_is_refused(wide, opening):
    server, *_ = wide
    body = '{"spec": {"problem": {"weights": {"list": {"values": ' + opening * 300_000
    status, text = server.get("/api/v1/jobs", method="POST", body=body)
    assert (status, "limit of 64 levels" in text) == (400, True)


def test_brackets_in_a_name_are_no_nesting(wide):
    server, *_ = wide
    name = '"solutions":[]\\' + "[" * 100
    spec = {
        "name": name,
        "dataset": {"synthetic": {"gauss": {}, "row_count": 9, "feature_count": 9}},
    }
    status, text = server.get("/api/v1/jobs", method="POST", body=json.dumps({"spec": spec}))
    assert (status, json.loads(text)["spec"]["name"]) == (200, name)


def test_a_private_server_does_not_grow_with_each_resample():
    rng = np.random.default_rng(0)
    a, y = rng.standard_normal((5000, 200)), rng.standard_normal(5000)
    with scnpg.Client() as client:
        for _ in range(20):
            rows = rng.integers(5000, size=5000)
            client.solve(a[rows], y[rows], lambda_ratio=0.9)
        assert sum(dataset.size_bytes for dataset in client.datasets()) < 70 * MB
