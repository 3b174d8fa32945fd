"""The JSON and event routes, as another dashboard would use them."""

import socket
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from harness import PATIENCE, start_endless, wait_until
from problems import generate, write_libsvm
from routes import call, events

# Its support and KKT residual rise and fall many times.
WAVY = "synthetic:gauss,rows=20,features=60 --method pg --count 30 --max-iterations 700"


def iterations(messages):
    return [iteration for message in messages for iteration in message["iterations"]]


def open_streams(server):
    return int(call(server, "GET /status")["streams"]["used"])


def connect(server):
    host, port = server.http.split(":")
    return socket.create_connection((host, int(port)), timeout=PATIENCE)


def request_bytes(path):
    return f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()


def test_a_file_is_uploaded_solved_watched_and_deleted(server, remote):
    upload = call(server, "POST /uploads", {"name": "t.svm", "source": {"file": {}}})["id"]
    content = Path("t.svm").read_bytes()
    for chunk in (content[:9], content[9:]):
        call(server, f"POST /uploads/{upload}/chunks", chunk)
    dataset = call(server, f"POST /uploads/{upload}/finish")["id"]
    assert dataset == remote.id("upload t.svm")

    request = {"spec": {"dataset": {"id": dataset}, "problem": {"lambda": 0.1}}, "request_id": "a"}
    job = call(server, "POST /jobs", request)["id"]
    assert call(server, "POST /jobs", request)["id"] == job
    last = events(server, job)[-1]["job"]
    assert (last["state"], last["dataset_name"]) == ("JOB_STATE_SUCCEEDED", "t.svm")
    assert last["last_iteration"]["kkt_tolerance"] == approx(1e-9 * 2.4)
    assert call(server, f"GET /jobs/{job}/result")["solutions"][0]["intercept"] == approx(0.75)

    assert call(server, f"DELETE /jobs/{job}") == call(server, f"DELETE /datasets/{dataset}") == {}
    assert call(server, "GET /jobs")["jobs"] == call(server, "GET /datasets")["datasets"] == []


@pytest.mark.parametrize(
    ("route", "body", "status", "reason", "words"),
    [
        ("GET /jobs/none", None, 404, "JOB_NOT_FOUND", '"none"'),
        ("GET /jobs/none/events", None, 404, "JOB_NOT_FOUND", '"none"'),
        ("GET /jobs//result", None, 404, "ROUTE_NOT_FOUND", "GET"),
        ("GET /jobs/none/cancel", None, 404, "ROUTE_NOT_FOUND", "GET"),
        ("POST /uploads/none/finish", None, 404, "UPLOAD_NOT_FOUND", "--upload-timeout"),
        ("GET /jobs?page_size=-1", None, 400, "INVALID_REQUEST", "page_size"),
        ("GET /jobs?page_token=%ff%00", None, 400, "INVALID_REQUEST", "page_token"),
        ("GET /jobs?state=running", None, 400, "INVALID_REQUEST", "JOB_STATE_RUNNING"),
        ("GET /jobs/none/iterations?resolution=0", None, 400, "INVALID_REQUEST", "1 to 10000"),
        ("POST /jobs", '{"spec": {"nam": 1}}', 400, "INVALID_REQUEST", "nam"),
        ("POST /jobs", b'{"spec": {"name": "\xff"}}', 400, "INVALID_REQUEST", "JSON"),
        pytest.param("POST /jobs", "[" * 10**6, 400, "INVALID_REQUEST", "JSON", id="deep"),
    ],
)
def test_a_wrong_request_gets_a_status_and_a_reason(server, route, body, status, reason, words):
    error = call(server, route, body, status)
    assert error["reason"] == reason
    assert words in error["message"]


def test_a_body_past_the_limit_is_refused(server):
    assert server.get("/api/v1/jobs", method="POST", body=b" " * (2**21 + 1))[0] == 413


def test_jobs_are_found_by_name_id_and_dataset(server, remote):
    first = remote.id("submit t.svm --name 'Élan 100%'")
    second = remote.id("submit synthetic:gauss --name other")

    def found(search):
        return [job["id"] for job in call(server, f"GET /jobs?search={search}")["jobs"]]

    assert found("") == [second, first]
    assert found("%C3%A9LAN+1") == found("%25") == found("T.SVM") == found(first[4:]) == [first]
    assert found("_") == found("%ff") == []


def test_thinning_keeps_each_runs_ends_and_extremes(server, remote):
    remote.run(f"path {WAVY}", status=1)
    (job,) = (job["id"] for job in remote.json("jobs"))
    messages = events(server, job)
    assert ["job" in message for message in messages] == [False] * (len(messages) - 1) + [True]
    whole = iterations(messages)
    assert [int(step["iteration"]) for step in whole] == list(range(1, len(whole) + 1))
    assert len(whole) > 10_000

    length = -(-len(whole) // 7)
    expected = set()
    for begin in range(0, len(whole), length):
        run = whole[begin : begin + length]
        expected |= {begin, begin + len(run) - 1}
        for key in ("objective", "kkt", "support_size", "subspace_size"):
            values = [float(step[key]) for step in run]
            expected |= {begin + np.argmin(values), begin + np.argmax(values)}
    thinned = call(server, f"GET /jobs/{job}/iterations?resolution=7")["iterations"]
    assert thinned == [whole[place] for place in sorted(expected)]

    streamed = iterations(events(server, job, "resolution=7"))
    assert len(streamed) < 200
    assert all(step in streamed for step in thinned)
    part = call(server, f"GET /jobs/{job}/iterations?after_iteration=4990&until_iteration=5010")
    assert part["iterations"] == whole[4990:5010]
    assert iterations(events(server, job, **{"Last-Event-ID": len(whole) - 2})) == whole[-2:]


def test_an_abridged_path_keeps_the_largest_features_and_its_answer(server, remote):
    remote.run(f"path {write_libsvm('g.svm', *generate())} --count 10")
    (job,) = (job["id"] for job in remote.json("jobs"))
    whole = call(server, f"GET /jobs/{job}/result")["solutions"]
    abridged = call(server, f"GET /jobs/{job}/result?features=2")["solutions"]
    assert abridged[-1] == whole[-1]
    assert abridged[-2]["coefficients"] == {k: v[:2] for k, v in whole[-2]["coefficients"].items()}


def test_streams_that_are_dropped_or_not_read_hold_up_nothing(serve):
    server, cli = serve("--max-streams 3")
    job = start_endless(cli)
    readers = [connect(server) for _ in range(3)]
    for reader in readers:
        # The second request comes while the first is being answered.
        reader.sendall(request_bytes(f"/api/v1/jobs/{job}/events") + request_bytes("/healthz"))
        assert reader.recv(15) == b"HTTP/1.1 200 OK"
    assert "--max-streams" in call(server, f"GET /jobs/{job}/events", status=429)["message"]
    assert server.get("/healthz")[0] == 200
    for reader in readers[1:]:
        reader.close()
    wait_until(lambda: open_streams(server) == 1)
    with readers[0]:
        assert server.stop() == 0
    server.start()


def test_requests_sent_in_a_row_are_answered_in_turn(server):
    for _ in range(20):
        with connect(server) as hasty:
            hasty.sendall(request_bytes("/api/v1/jobs"))
    with connect(server) as connection:
        connection.sendall(3 * (request_bytes("/api/v1/datasets") + request_bytes("/healthz")))
        received = b""
        while received.count(b"\r\n\r\nok\n") < 3:
            received += connection.recv(65536) or pytest.fail("the server hung up")
    assert [b'"datasets"' in part for part in received.split(b"HTTP/1.1")[1:]] == [True, False] * 3


def test_an_upload_that_fails_or_falls_silent_is_forgotten(serve):
    server, _ = serve("--upload-timeout 1s --max-upload 1KB")
    header = {"source": {"file": {}}}
    large, silent = (call(server, "POST /uploads", header)["id"] for _ in range(2))
    refusal = call(server, f"POST /uploads/{large}/chunks", b"1" * 2000, 400)
    assert "--max-upload" in refusal["message"]
    wait_until(lambda: open_streams(server) == 0)
    for upload in (large, silent):
        call(server, f"POST /uploads/{upload}/finish", status=404)


def test_a_preview_can_keep_the_largest_effects(server, remote):
    a, y = generate(features=4)
    write_libsvm("d.svm", a * [1, 1e-3, 1, 1], y)
    job = remote.json("path d.svm --standardize --count 5")["job"]

    def kept(query):
        solutions = call(server, f"GET /jobs/{job}/result?features=1{query}")["solutions"]
        return solutions[-2]["coefficients"]["indices"]

    assert (kept(""), kept("&by_effect=true")) == (["1"], ["0"])
