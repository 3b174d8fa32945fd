"""Calls to one server: credentials, typed errors, and retries."""

import os
import random
import re
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from scnpg import _errors as errors
from scnpg import _forks as forks
from scnpg._options import File
from scnpg._private import PrivateServer
from scnpg._wording import to_error
from scnpg.v1 import wording_pb2

Reply = TypeVar("Reply", bound=Message)
Value = TypeVar("Value")

_Code = grpc.StatusCode
_ERRORS: dict[grpc.StatusCode, type[errors.Error]] = {
    _Code.INVALID_ARGUMENT: errors.InvalidInputError,
    _Code.NOT_FOUND: errors.NotFoundError,
    _Code.FAILED_PRECONDITION: errors.RefusedError,
    _Code.RESOURCE_EXHAUSTED: errors.RefusedError,
    _Code.UNAUTHENTICATED: errors.UnauthenticatedError,
    _Code.UNAVAILABLE: errors.UnavailableError,
}
# Without a reason from the server, these mean a lost connection or a stream that a proxy has reset.
_BROKEN = (_Code.UNAVAILABLE, _Code.INTERNAL, _Code.CANCELLED, _Code.UNKNOWN)
_ON_THIS_MACHINE = re.compile(r"unix:|localhost:|127\.|\[::1\]", re.IGNORECASE)
_CHANNEL_OPTIONS = {
    "grpc.max_receive_message_length": 64 << 20,
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1000,
    # Despite its name, this limits how long one attempt to connect may take.
    "grpc.min_reconnect_backoff_ms": 5000,
    "grpc.keepalive_time_ms": 30_000,
    "grpc.http2.max_pings_without_data": 0,
    "grpc.use_local_subchannel_pool": 1,
    # Otherwise each stream starts a thread, which takes longer than a small job does.
    "SingleThreadedUnaryStream": 1,
}
# This is long enough for a server that a script has only just started.
_TIME_TO_START = 0.5


class Connection:
    """Any number of threads may share one. A forked child gets a channel of its own."""

    def __init__(
        self,
        address: str | None,
        token: str | None,
        tls: tuple[File | None, File | None, File | None],
        patience: float,
    ) -> None:
        forks.check()
        address = address or os.environ.get("SCNPG_SERVER")
        self._server = None
        self._headers: tuple[tuple[str, str], ...] = ()
        self._credentials = None
        if address:
            self._headers = _authorization(token or os.environ.get("SCNPG_TOKEN", ""))
            self._credentials = _credentials(*tls)
        else:
            self._server = PrivateServer()
            # A private server that is gone will not come back.
            address, patience = self._server.address, 0
        self.address = address
        self._patience = patience
        self._answers = 0
        self._closed = False
        # By process id. An inherited channel is left alone, since even closing it can hang.
        self._channels = {os.getpid(): self._open_channel()}

    @property
    def lost_its_server(self) -> bool:
        return self._server is not None and not self._server.alive

    def close(self) -> None:
        self._closed = True
        if channel := self._channels.get(os.getpid()):
            channel.close()
        if self._server:
            self._server.close()

    def call(self, method: str, request: Message, reply: type[Reply]) -> Reply:
        """Makes a call once. `method` is like "JobService/GetJob"."""
        with forks.calling():
            stub = self._stub(self._channel().unary_unary, method, reply)
            answer: Reply = self._guard(lambda: stub(request, metadata=self._headers))
        return answer

    def ask(self, method: str, request: Message, reply: type[Reply]) -> Reply:
        """Makes a call that is safe to repeat, and tries again after a lost connection."""
        return self.retry(lambda: self.call(method, request, reply))

    def send(self, method: str, requests: Iterator[Message], reply: type[Reply]) -> Reply:
        """Streams `requests`. If that iterator raises, it cancels the call and raises too."""
        failures: list[Exception] = []

        def watched() -> Iterator[Message]:
            try:
                yield from requests
            except Exception as failure:
                failures.append(failure)
                raise

        with forks.calling() as handles:
            stub = self._stub(self._channel().stream_unary, method, reply)
            future = stub.future(watched(), metadata=self._headers)
            handles.append(future)
            try:
                answer: Reply = self._guard(future.result)
            except errors.Error:
                if failures:
                    raise failures[0] from None
                raise
            finally:
                future.cancel()
        return answer

    def receive(self, method: str, request: Message, reply: type[Reply]) -> Iterator[Reply]:
        with forks.calling() as handles:
            stub = self._stub(self._channel().unary_stream, method, reply)
            stream, opener = stub(request, metadata=self._headers), os.getpid()
            handles.append(stream)
            try:
                while (message := self._guard(lambda: next(stream, None))) is not None:
                    yield message
                    forks.check()
            finally:
                if os.getpid() == opener:
                    stream.cancel()

    def retry(self, attempt: Callable[[], Value]) -> Value:
        endure = self.patience()
        while True:
            try:
                return attempt()
            except errors.UnavailableError as error:
                endure(error)

    def patience(self) -> Callable[[errors.Error], None]:
        """Returns a function that waits after a lost connection, and raises once time is up."""
        deadline = time.monotonic() + min(self._patience, _TIME_TO_START)
        answers, pause = 0, 0.025

        def endure(error: errors.Error) -> None:
            nonlocal deadline, answers, pause
            if self._answers != answers:
                deadline, answers, pause = time.monotonic() + self._patience, self._answers, 0.025
            if time.monotonic() >= deadline:
                raise error
            # At random, so that the clients of a restarted server do not all return at once.
            time.sleep(pause * random.SystemRandom().uniform(0.5, 1))
            pause = min(2 * pause, 1)

        return endure

    def _open_channel(self) -> grpc.Channel:
        options = list(_CHANNEL_OPTIONS.items())
        if _ON_THIS_MACHINE.match(self.address):
            options.append(("grpc.enable_http_proxy", 0))
        if self._credentials:
            return grpc.secure_channel(self.address, self._credentials, options)
        return grpc.insecure_channel(self.address, options)

    def _channel(self) -> grpc.Channel:
        if self._closed:
            raise ValueError("the client is closed")
        process = os.getpid()
        return self._channels.get(process) or self._channels.setdefault(
            process, self._open_channel()
        )

    @staticmethod
    def _stub(shape: Callable[..., Any], method: str, reply: type[Message]) -> Any:
        return shape(f"/scnpg.v1.{method}", lambda m: m.SerializeToString(), reply.FromString)

    def _guard(self, call: Callable[[], Value]) -> Value:
        try:
            value = call()
        except grpc.RpcError as error:
            raise self._translate(error) from None
        self._answers += 1
        return value

    def _translate(self, error: Any) -> errors.Error:
        trailers = dict(error.trailing_metadata() or ())
        reason = trailers.get("scnpg-reason", "")
        if not reason and error.code() in _BROKEN:
            return self._unavailable(error.details())
        # A server that is shutting down must not keep a client waiting for ever.
        self._answers += error.code() != _Code.UNAVAILABLE
        kind = _ERRORS.get(error.code(), errors.Error)
        details = wording_pb2.Error.FromString(trailers.get("scnpg-error-bin", b""))
        if details.HasField("cause"):
            return to_error(kind, details)
        return kind(error.details(), reason)

    def _unavailable(self, cause: str) -> errors.Error:
        if self._answers:
            return errors.UnavailableError(f"lost the server at {self.address}: {cause}")
        if self._server:
            hint = ""
        elif self._credentials:
            hint = "; if it runs, its certificate must name this address and be trusted by `ca`"
        else:
            hint = "; if it uses TLS, give `ca`"
        return errors.UnavailableError(f"cannot reach a server at {self.address}: {cause}{hint}")


def _authorization(token: str) -> tuple[tuple[str, str], ...]:
    token = token.strip()
    if not re.fullmatch(r"[!-~]*", token):
        raise errors.InvalidInputError("a token must be printable ASCII without spaces")
    return (("authorization", f"Bearer {token}"),) if token else ()


def _credentials(ca: File | None, cert: File | None, key: File | None) -> Any:
    ca = ca or os.environ.get("SCNPG_CA")
    cert = cert or os.environ.get("SCNPG_CERT")
    key = key or os.environ.get("SCNPG_KEY")
    if bool(cert) != bool(key):
        raise errors.InvalidInputError("cert and key go together")
    if not (ca or cert):
        return None
    files = (None if ca == "system" else ca, key, cert)
    return grpc.ssl_channel_credentials(*(Path(f).read_bytes() if f else None for f in files))
