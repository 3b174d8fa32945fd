"""A job whose parts run on a real Slurm, from the dashboard's form to its answer."""

import re
from pathlib import Path

from playwright.sync_api import expect, sync_playwright
from pytest import approx

from dashboard.browsing import Dashboard, launch, number
from problems import generate, write_libsvm


def test_the_parts_show_where_they_ran_and_give_the_local_answer(serve, local):
    server, cli = serve("--executor slurm --slurm-poll 500ms")
    data = write_libsvm("g.svm", *generate("logistic"))
    with sync_playwright() as playwright:
        dashboard = Dashboard.start(launch(playwright, "chromium"), f"http://{server.http}/")
        dashboard.open_whole_form("Cross-validation")
        dashboard.fill({"Data file": Path(data), "Folds": "4", "Values of λ": "20"})
        result = dashboard.submit(cli)
        assert result["cv_mean"] == local.json(f"cv {data} --folds 4 --count 20")["cv_mean"]
        score = dashboard.tile("Held-out deviance").inner_text()
        assert number(score.split()[0]) == approx(result["held_out"]["mean"], 1e-3)

        names = ["All rows", *(f"Fold {fold}" for fold in range(1, 5))]
        placements = cli.job(result["job"])["placements"]
        expect(dashboard.card("On Slurm").locator("tbody tr")).to_contain_text(
            [f"{name}{one['id']}{one['node']}" for name, one in zip(names, placements, strict=True)]
        )
        assert set(dashboard.chart("Objective").curves) == {"All rows", "Folds"}
        dashboard.open()
        expect(dashboard.rows).to_contain_text(re.compile(r"Slurm \d+_0 · n[12]"))
        assert dashboard.errors == []
        dashboard.close()
