"""The private server that the estimators of a process share.

Starting a server takes many times as long as a small fit does.
"""

import os
import threading

from scnpg._client import Client

# A private server keeps its data in memory. Once it has been sent this much it takes no further
# fit, and ends with the last that it has. Starting the next costs little beside sending so much.
_MOST_BYTES = 64 << 20
# Roughly what the server keeps of a job beside its data.
_BYTES_PER_FIT = 128 << 10


class _SharedServer:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._client: Client | None = None
        self._sent_bytes = 0
        # A forked child only holds on to these, since even destroying a channel can hang it.
        self._inherited: list[Client | None] = []

    def client_for(self, data_bytes: int) -> Client:
        """Returns the shared client. Do not close it: it ends once nothing refers to it."""
        with self._lock:
            if self._client is None or self._client._connection.lost_its_server:
                self._client, self._sent_bytes = Client(), 0
            client = self._client
            self._sent_bytes += data_bytes + _BYTES_PER_FIT
            if self._sent_bytes > _MOST_BYTES:
                self._client = None
            return client

    def leave_to_parent(self) -> None:
        """A forked child may outlive its parent, and so starts a server of its own."""
        self._inherited.append(self._client)
        self._lock, self._client = threading.Lock(), None


shared_server = _SharedServer()
os.register_at_fork(after_in_child=shared_server.leave_to_parent)
