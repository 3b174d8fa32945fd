"""Calls the HTTP routes, as a script would."""

import json
from pathlib import Path

from harness import parse_json


def send(server, route, body=None, status=200):
    """The text of the response to a route such as "GET /jobs"."""
    method, path = route.split()
    data = json.dumps(body) if isinstance(body, dict) else body
    answer = server.get(f"/api/v1{path}", method=method, body=data)
    assert answer[0] == status, answer
    return answer[1]


def call(server, route, body=None, status=200):
    return parse_json(send(server, route, body, status))


def events(server, job, query="", **headers):
    status, text = server.get(f"/api/v1/jobs/{job}/events?{query}", **headers)
    assert status == 200
    return [parse_json(line[6:]) for line in text.splitlines() if line.startswith("data: ")]


def upload(server, name, source, status=200, **header):
    """The dataset that a small file becomes, or the error."""
    begun = call(server, "POST /uploads", {"name": name, "source": source, **header})["id"]
    call(server, f"POST /uploads/{begun}/chunks", Path(name).read_bytes())
    return call(server, f"POST /uploads/{begun}/finish", status=status)


def fit(server, **spec):
    """The job, once it has ended."""
    return events(server, call(server, "POST /jobs", {"spec": spec})["id"])[-1]["job"]


def upload_rows(server, name, request, **file):
    """Sends new rows for a prediction, and returns its whole request."""
    rows = upload(server, name, {"file": file}, purpose="PURPOSE_PREDICTION", prediction=request)
    return request | {"dataset": {"id": rows["id"]}}


def write_table(name, columns, header=True):
    """Writes a CSV file from a dict of columns."""
    rows = [list(columns)] if header else []
    rows += zip(*columns.values(), strict=True)
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return name


def store_table(server, columns, header=True, **file):
    """The `DatasetRef` of a dict of columns."""
    return {"id": upload(server, write_table("train.csv", columns, header), {"file": file})["id"]}


def report(server, **spec):
    """The report of a job, once it has ended."""
    return call(server, f"GET /jobs/{fit(server, **spec)['id']}/report")


def refusal(server, **spec):
    """The error that a spec is refused with."""
    return call(server, "POST /jobs", {"spec": spec}, status=400)
