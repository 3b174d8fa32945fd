"""The Grafana dashboard asks only for what the server exports."""

import json
import re
from collections import defaultdict

from department import Department, token_of
from harness import ROOT, start_endless, wait_until

DASHBOARD = json.loads((ROOT / "deploy" / "grafana" / "scnpg.json").read_text())
PANELS = [panel for panel in DASHBOARD["panels"] if panel["type"] != "row"]

# Prometheus adds this label to all that it scrapes.
SCRAPED = {"instance"}


def exported(server, **headers):
    """For each metric, the values of each of its labels."""
    metrics = defaultdict(lambda: defaultdict(set))
    text = server.get("/metrics", **headers)[1]
    for name, labels in re.findall(r"^(\w+)(\{.*\})? ", text, re.MULTILINE):
        known = metrics[name]
        for label, value in re.findall(r'(\w+)="([^"]*)"', labels):
            known[label].add(value)
    return dict(metrics)


def busy_metrics(server, cli, **headers):
    """Those of a server with an ended job and a running one."""
    cli.run("solve t.svm")
    start_endless(cli)
    wait_until(lambda: "scnpg_job_kkt" in exported(server, **headers))
    return exported(server, **headers)


def metrics_with_users(serve, folder):
    department = Department(serve, folder, {"alice": "", "root": "admin"})
    admin = f"Bearer {token_of('root')}"
    return busy_metrics(department.server, department["alice"], Authorization=admin)


def test_every_metric_and_label_is_exported(serve, folder):
    metrics = metrics_with_users(serve, folder)

    queries = [(t["expr"], t["legendFormat"]) for panel in PANELS for t in panel["targets"]]
    queries += [(variable["query"], "") for variable in DASHBOARD["templating"]["list"][1:]]
    for query, legend in queries:
        names = re.findall(r"scnpg_\w+", query)
        assert names, query
        matchers = re.findall(r'(\w+)(=~|!?=)"([^"]*)"', query)
        labels = {label for label, _, _ in matchers} | set(re.findall(r"{{(\w+)}}", legend))
        labels |= set(re.findall(r"\w+", " ".join(re.findall(r"by \((.*?)\)", query))))
        for name in names:
            assert name in metrics, query
            assert labels - SCRAPED <= set(metrics[name]), query
            for label, operator, value in matchers:
                assert operator == "=~" or value in metrics[name][label], query


def test_only_the_panel_of_users_needs_them(server, remote):
    metrics = busy_metrics(server, remote)
    lacking = [
        panel["title"]
        for panel in PANELS
        for target in panel["targets"]
        if not set(re.findall(r"scnpg_\w+", target["expr"])) <= set(metrics)
    ]
    assert lacking == ["Worker time by user"]


def test_series_of_users_are_summed_or_told_apart(serve, folder):
    by_user = {
        name for name, labels in metrics_with_users(serve, folder).items() if "user" in labels
    }
    targets = [target for panel in PANELS for target in panel["targets"]]
    targets = [t for t in targets if by_user & set(re.findall(r"scnpg_\w+", t["expr"]))]
    assert targets
    for target in targets:
        assert "sum" in target["expr"] or "{{user}}" in target["legendFormat"], target


def test_every_panel_takes_the_chosen_data_source():
    assert DASHBOARD["templating"]["list"][0]["type"] == "datasource"
    assert {panel["datasource"]["uid"] for panel in PANELS} == {"${datasource}"}
