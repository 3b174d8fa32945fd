"""Silences that are longer than nginx's default time-outs, through the manual's configuration.

All of them begin together and share one wait of two minutes. Each test then judges one of them."""

import contextlib
import json
import signal
import ssl
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPSConnection

import pytest
from pytest import approx

from harness import PATIENCE, Cli, Server, make_certificate, parse_json, start_endless, wait_until
from nginx import Nginx
from problems import TABLE, write_libsvm

# Twice the 60 seconds after which nginx gives up by default.
SILENCE = 120
TOKEN = "a-token-of-some-length"
# Half of an upload. It fills several messages, so the call is under way when the pipe stalls.
HALF_ROWS = 100_000
HALF = "1 1:0.5\n" * HALF_ROWS
# The server pings every 60 seconds, which restarts nginx's timer if it comes first. So the default
# time-out cuts only some of the stalled pipes, and one pipe alone would prove little.
PIPES = 8


class Site:
    """A server behind nginx, and its callers."""

    def __init__(self, folder, stack):
        folder.mkdir()
        self.server = Server(folder, SCNPG_TOKEN=TOKEN)
        stack.callback(self.server.kill)
        shared = folder.parent
        self.nginx = stack.enter_context(
            Nginx.start(self.server, shared / "front.pem", shared / "front.key")
        )
        authority = shared / "authority.pem"
        self.cli = Cli(
            shared, SCNPG_SERVER=self.nginx.address, SCNPG_TOKEN=TOKEN, SCNPG_CA=authority
        )
        self.tls = ssl.create_default_context(cafile=authority)
        # Python 3.13 would ask for key usages, which the tests' certificates do not state.
        self.tls.verify_flags &= ~ssl.VERIFY_X509_STRICT

    @contextlib.contextmanager
    def request(self, route, body=None, **headers):
        """Yields the response to a route such as "GET /jobs"."""
        method, path = route.split()
        headers["Authorization"] = f"Bearer {TOKEN}"
        connection = HTTPSConnection(
            self.nginx.address, timeout=SILENCE + PATIENCE, context=self.tls
        )
        with contextlib.closing(connection):
            connection.request(method, f"/api/v1{path}", body, headers)
            with connection.getresponse() as response:
                assert response.status == 200, response.read()
                yield response

    def call(self, route, body=None, **headers):
        with self.request(route, body, **headers) as response:
            return parse_json(response.read())

    def begin_upload(self):
        header = {"name": "rows.svm", "source": {"file": {}}}
        return self.call("POST /uploads", json.dumps(header))["id"]


def follow_a_queued_job(site):
    """Follows it by `scnpg watch` and by HTTP. The job starts only after two minutes of heartbeats
    have come through, which they would not if nginx held events in a buffer."""
    blocker = start_endless(site.cli)
    job = site.cli.id("submit t.svm --lambda 0.1")
    with (
        site.cli.start(f"watch {job} --json") as watch,
        site.request(f"GET /jobs/{job}/events") as stream,
    ):
        end = time.monotonic() + SILENCE
        while time.monotonic() < end:
            assert stream.readline(), "the events ended while the job was queued"
        assert site.cli.job(job)["state"] == "queued"
        site.cli.run(f"cancel {blocker}")
        events = [line for line in stream.read().splitlines() if line.startswith(b"data: ")]
        out, err = watch.communicate(timeout=PATIENCE)
    assert watch.returncode == 0, err
    # The client would hide a broken watch by opening another.
    watches = wait_until(lambda: sum(path.endswith("/WatchJob") for path in site.nginx.requests))
    return parse_json(out), watches, parse_json(events[-1].removeprefix(b"data: "))


def upload_from_pipes_that_stall(site):
    def upload(delay):
        time.sleep(delay)
        with site.cli.start("upload - --json") as process:
            process.stdin.write(HALF)
            process.stdin.flush()
            time.sleep(SILENCE - delay)
            out, err = process.communicate(HALF, timeout=PATIENCE)
        assert process.returncode == 0, err
        return parse_json(out)

    with ThreadPoolExecutor(PIPES) as pool:
        return list(pool.map(upload, range(PIPES)))


def upload_a_chunk_that_stalls(site):
    row = b"1 1:0.5\n"

    def two_rows():
        yield row
        time.sleep(SILENCE)
        yield row

    upload = site.begin_upload()
    site.call(f"POST /uploads/{upload}/chunks", two_rows(), **{"Content-Length": 2 * len(row)})
    return site.call(f"POST /uploads/{upload}/finish")


def finish_an_upload_on_a_slow_server(site):
    """To nginx, a suspended server is the same as one that takes long to parse a large file."""
    upload = site.begin_upload()
    site.call(f"POST /uploads/{upload}/chunks", b"1 1:0.5\n2 1:1.5\n")
    site.server.process.send_signal(signal.SIGSTOP)
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(site.call, f"POST /uploads/{upload}/finish")
        time.sleep(SILENCE)
        site.server.process.send_signal(signal.SIGCONT)
        return answer.result()


SILENCES = (
    follow_a_queued_job,
    upload_from_pipes_that_stall,
    upload_a_chunk_that_stalls,
    finish_an_upload_on_a_slow_server,
)


@pytest.fixture(scope="module")
def outcome_of(tmp_path_factory):
    """Runs each of SILENCES on a site of its own. Returns a function that gives what one of them
    returned, or raises what it raised."""
    folder = tmp_path_factory.mktemp("proxy")
    with contextlib.chdir(folder):
        make_certificate("authority")
        make_certificate("front", issuer="authority")
        write_libsvm("t.svm", *TABLE)
    with contextlib.ExitStack() as stack:
        sites = {silence: Site(folder / silence.__name__, stack) for silence in SILENCES}
        with ThreadPoolExecutor(len(sites)) as pool:
            futures = {silence: pool.submit(silence, site) for silence, site in sites.items()}
    return lambda silence: futures[silence].result()


def test_a_silent_watch_and_silent_events_finish_on_their_first_connection(outcome_of):
    result, watches, last_event = outcome_of(follow_a_queued_job)
    assert (result["intercept"], watches) == (approx(0.75), 1)
    assert last_event["job"]["state"] == "JOB_STATE_SUCCEEDED"


def test_piped_uploads_outlast_a_stall(outcome_of):
    datasets = outcome_of(upload_from_pipes_that_stall)
    assert [dataset["rows"] for dataset in datasets] == [2 * HALF_ROWS] * PIPES


def test_an_http_upload_outlasts_a_stall(outcome_of):
    assert outcome_of(upload_a_chunk_that_stalls)["row_count"] == "2"


def test_an_http_answer_may_take_minutes(outcome_of):
    assert outcome_of(finish_an_upload_on_a_slow_server)["row_count"] == "2"
