"""A server with users, and a client for each."""

import json

from harness import Cli, parse_json


def token_of(name):
    return f"the-secret-token-of-{name}"


class Department:
    """`users` gives each name its settings. `serve` is the fixture, or a function like it."""

    def __init__(self, serve, folder, users, flags="", **options):
        self.folder = folder
        self.file = folder / "users"
        self.write(users)
        self.server, _ = serve(f"--users {self.file} {flags}", **options)

    def write(self, users):
        lines = [f"{name} {token_of(name)} {settings}\n" for name, settings in users.items()]
        self.file.write_text("".join(lines))

    def __getitem__(self, name):
        return Cli(self.folder, SCNPG_SERVER=self.server.address, SCNPG_TOKEN=token_of(name))

    def http(self, name, route, body=None):
        """The status and text for a route such as "GET /metrics". None is nobody's name."""
        method, path = route.split()
        headers = {"Authorization": f"Bearer {token_of(name)}"} if name else {}
        data = json.dumps(body) if isinstance(body, dict) else body
        return self.server.get(path, method=method, body=data, **headers)

    def api(self, name, route, body=None):
        status, text = self.http(name, route.replace(" ", " /api/v1"), body)
        assert status == 200, text
        return parse_json(text)
