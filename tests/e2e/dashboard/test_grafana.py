"""The Grafana dashboard asks only for what the server exports."""

import json
import re
from collections import defaultdict

from harness import ROOT, start_endless, wait_until

DASHBOARD = json.loads((ROOT / "deploy" / "grafana" / "scnpg.json").read_text())
PANELS = [panel for panel in DASHBOARD["panels"] if panel["type"] != "row"]

# Prometheus adds this label to all that it scrapes.
SCRAPED = {"instance"}


def exported(server):
    """For each metric, the values of each of its labels."""
    metrics = defaultdict(lambda: defaultdict(set))
    for name, labels in re.findall(r"^(\w+)(\{.*\})? ", server.get("/metrics")[1], re.MULTILINE):
        known = metrics[name]
        for label, value in re.findall(r'(\w+)="([^"]*)"', labels):
            known[label].add(value)
    return dict(metrics)


def test_every_metric_and_label_is_exported(server, remote):
    remote.run("solve t.svm")
    start_endless(remote)
    wait_until(lambda: "scnpg_job_kkt" in exported(server))
    metrics = exported(server)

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


def test_every_panel_takes_the_chosen_data_source():
    assert DASHBOARD["templating"]["list"][0]["type"] == "datasource"
    assert {panel["datasource"]["uid"] for panel in PANELS} == {"${datasource}"}
