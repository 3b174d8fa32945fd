"""What both clients say that an upload is for, and how they cope if the server drops one."""

import os
import shlex
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest
from pytest import approx

import scnpg
from harness import Cli
from problems import write_values
from scnpg.v1 import dataset_pb2, service_pb2
from scnpg.v1.dataset_pb2 import PURPOSE_JOB, PURPOSE_PREDICTION, PURPOSE_UNSPECIFIED

# On t.svm at lambda = 0.1, with the offsets of the file "ones".
PREDICTIONS = [1.15 * x + 0.75 + 1 for x in range(1, 6)]


class Relay(grpc.GenericRpcHandler):
    """Passes calls on to a server. It notes purposes, and can drop uploads as a server may."""

    def __init__(self, channel):
        self.channel = channel
        self.found, self.uploaded = [], []
        #: How many of the next submissions and predictions lose their data.
        self.losses = 0
        # The server's id for each that a client was given for a prediction.
        self.rows = {}

    def service(self, details):
        def handle(requests, context):
            name = details.method.rpartition("/")[2]
            try:
                yield from getattr(self, name, self.forward)(details.method, [*requests], context)
            except grpc.RpcError as error:
                context.set_trailing_metadata(error.trailing_metadata())
                context.abort(error.code(), error.details())

        return grpc.stream_stream_rpc_method_handler(handle)

    def forward(self, method, requests, _context):
        return self.channel.stream_stream(method)(iter(requests))

    def FindDataset(self, method, requests, context):
        self.found.append(service_pb2.FindDatasetRequest.FromString(requests[0]).purpose)
        return self.forward(method, requests, context)

    def UploadDataset(self, method, requests, context):
        header = service_pb2.UploadDatasetRequest.FromString(requests[0]).header
        dataset = dataset_pb2.Dataset.FromString(*self.forward(method, requests, context))
        # Only the command line uploads a model. Python's is part of the request.
        if header.source.HasField("model"):
            return [dataset.SerializeToString()]
        self.uploaded.append(header.purpose)
        if header.purpose == PURPOSE_PREDICTION:
            alias = f"ds-{uuid.uuid4().hex}"
            self.rows[alias], dataset.id = dataset.id, alias
        return [dataset.SerializeToString()]

    def SubmitJob(self, method, requests, context):
        if self.losses > 0:
            self.losses -= 1
            spec = service_pb2.SubmitJobRequest.FromString(requests[0]).spec
            deletion = service_pb2.DeleteDatasetRequest(id=spec.dataset.id).SerializeToString()
            list(self.forward("/scnpg.v1.DatasetService/DeleteDataset", [deletion], context))
        return self.forward(method, requests, context)

    def Predict(self, method, requests, context):
        rows, self.rows = self.rows, {}
        if self.losses > 0:
            self.losses -= 1
            context.abort(grpc.StatusCode.UNAVAILABLE, "the connection broke")
        request = service_pb2.PredictRequest.FromString(requests[0])
        request.dataset.id = rows.get(request.dataset.id, request.dataset.id)
        if offsets := request.offsets.dataset_id:
            request.offsets.dataset_id = rows.get(offsets, offsets)
        return self.forward(method, [request.SerializeToString()], context)


@pytest.fixture
def relay(server):
    options = [("grpc.enable_http_proxy", 0)]
    with grpc.insecure_channel(server.address, options) as channel, ThreadPoolExecutor(4) as pool:
        relay = Relay(channel)
        listener = grpc.server(pool, [relay])
        relay.address = f"127.0.0.1:{listener.add_insecure_port('127.0.0.1:0')}"
        listener.start()
        yield relay
        listener.stop(None).wait()


class CommandLine:
    def __init__(self, cli):
        self.cli = cli

    def upload(self, data):
        self.cli.run(f"upload {data}")

    def solve(self, data, **options):
        flags = shlex.join(f"--{name.replace('_', '-')}={file}" for name, file in options.items())
        return self.cli.json(f"solve {data} --lambda 0.1 {flags}")["intercept"]

    def predict(self, data):
        return self.cli.json(f"predict model.json {data} --offset ones")["predictions"]

    def refusal(self, action, data):
        return self.cli.refusal(f"{action} {'model.json' * (action == 'predict')} {data}")


class Python:
    def __init__(self, client):
        self.client = client

    def upload(self, data):
        self.client.upload(data)

    def solve(self, data, **options):
        return self.client.solve(data, lambda_=0.1, **options).intercept

    def predict(self, data):
        return self.client.predict("model.json", data, offset="ones")

    def refusal(self, action, data):
        with pytest.raises(scnpg.NotFoundError) as caught:
            getattr(self, action)(data)
        return str(caught.value)


@pytest.fixture(params=["command line", "python"])
def user(request, folder, local, relay):
    local.run("solve t.svm --lambda 0.1 --output model.json")
    write_values("ones", [1] * 5)
    with scnpg.Client(relay.address) as client:
        cli = Cli(folder, SCNPG_SERVER=relay.address)
        yield Python(client) if request.param == "python" else CommandLine(cli)


def test_an_explicit_upload_has_no_purpose(user, relay):
    user.upload("t.svm")
    assert relay.found == relay.uploaded == [PURPOSE_UNSPECIFIED]


def test_all_that_a_job_needs_is_sent_for_a_job(user, relay):
    Path("test.svm").write_text("1 1:1\n")
    files = {
        "weights": "ones",
        "offset": write_values("zeros", [0] * 5),
        "penalty_factors": write_values("factors", [1]),
        "upper": write_values("bounds", [9]),
        "init": write_values("start", [2]),
        "test": "test.svm",
    }
    assert user.solve("t.svm", **files) == approx(0.75)
    assert relay.found == relay.uploaded == [PURPOSE_JOB] * 7


def test_rows_and_offsets_are_sent_anew_for_each_prediction(user, relay):
    for _ in range(2):
        assert user.predict("t.svm") == approx(PREDICTIONS)
    assert (relay.found, relay.uploaded) == ([], [PURPOSE_PREDICTION] * 4)


def test_a_prediction_that_breaks_off_sends_its_data_again(user, relay):
    relay.losses = 1
    assert user.predict("t.svm") == approx(PREDICTIONS)
    assert (relay.found, relay.uploaded) == ([], [PURPOSE_PREDICTION] * 4)


def test_data_that_is_dropped_before_its_job_is_sent_again(user, relay):
    relay.losses = 2
    assert user.solve("t.svm", weights="ones", init="model.json") == approx(0.75)
    assert relay.losses == 0


@pytest.mark.parametrize("action", ["solve", "predict"])
def test_a_client_gives_up_on_data_that_is_always_dropped(user, relay, action):
    relay.losses = 3
    # The server does not know the ids that the relay gives to rows.
    relay.Predict = relay.forward
    assert "dropped t.svm before it was used; it may be short" in user.refusal(action, "t.svm")


def test_a_pipe_is_not_read_twice(user, relay):
    os.mkfifo("pipe")
    threading.Thread(
        target=lambda: Path("pipe").write_text(Path("t.svm").read_text()), daemon=True
    ).start()
    relay.losses = 1
    assert "a pipe cannot be read twice" in user.refusal("solve", "pipe")
