"""From a raw table to downloaded predictions, by the model at any point of the grid."""

import csv
import re
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browsing import finished, in_both_browsers, number
from playwright.sync_api import expect
from pytest import approx

from harness import wait_until
from problems import generate, survival_table, write_table


@pytest.fixture(autouse=True)
def tables(folder):
    """Patients with an id, a category, a gap and a response of words in the middle."""
    a, y = generate("logistic", rows=160, features=8)
    frame = pd.DataFrame(a, columns=[f"g{j}" for j in range(8)])
    frame.insert(0, "patient", [f"=p{row}" for row in range(160)])
    frame.insert(3, "outcome", np.where(y > 0, "ill", "well"))
    frame["site"] = np.array(["north", "south", "west"])[np.arange(160) % 3]
    frame.loc[[7, 150], "g1"] = np.nan
    frame[:140].to_csv("train.csv", sep=";", decimal=",", index=False)
    frame[140:].drop(columns="outcome").iloc[:, ::-1].to_csv("new.csv", index=False)


CV = "cv train.csv --target outcome --drop patient --missing mean --standardize"


def predicted(remote, line):
    remote.run(f"predict {line} --output typed.csv")
    return Path("typed.csv").read_text()


def shown_coefficients(dashboard):
    rows = dashboard.card("Coefficients").locator("tbody tr").all()
    cells = [row.locator("td").all_inner_texts() for row in rows]
    return {name: number(value) for name, _, _, value, *_ in cells}


@in_both_browsers
def test_a_raw_table_leads_to_the_command_lines_predictions(dashboard, page, remote):
    dashboard.expect_failed_requests("400")
    dashboard.open()
    page.get_by_role("link", name="Use your own data").click()
    dashboard.fill({"Data file": Path("train.csv"), "Response column": "outcome"})
    expect(page.locator(".detection")).to_contain_text("Its values are ill, well")
    dashboard.fill({"Missing values": "Fill in the mean", "Columns to leave out": "patient"})
    dashboard.field("Standardize the features").check()
    result, typed = dashboard.submit(remote), remote.json(CV)
    assert result["coefficients"] == typed["coefficients"]

    score = dashboard.tile("Held-out deviance")
    expect(score).to_be_in_viewport()
    expect(dashboard.card("Coefficients").locator("tbody tr").first).to_be_in_viewport()
    mean, error = map(number, score.inner_text().split(" ± "))
    assert mean == approx(typed["held_out"]["mean"], 1e-3)
    assert error == approx(typed["held_out"]["se"], 0.05)
    confusion = dashboard.card("Scores").locator(".shade").all_inner_texts()
    assert sum(map(number, confusion)) == 140

    dashboard.fill({"New rows": Path("new.csv"), "Columns to copy": "patient"})
    dashboard.fill({"Prediction": "probability"})
    text = dashboard.download("Download predictions")
    flags = "--id-columns patient --type probability"
    assert text == predicted(remote, f"{typed['job']} new.csv {flags}")
    assert [row[0] for row in csv.reader(text.splitlines())][:2] == ["patient", "'=p140"]
    expect(dashboard.card("Predict")).to_contain_text("predictions for 20 rows")


@in_both_browsers
def test_a_click_on_a_chart_shows_and_uses_the_model_there(dashboard, page, remote):
    result = remote.json(f"{CV} --count 21 --folds 4")
    dashboard.open(f"jobs/{result['job']}")
    card = dashboard.card("Coefficients")
    for title, share, place in [("Held-out deviance", 0.9, 2), ("Paths of the effects", 0.25, 15)]:
        dashboard.chart(title).click(share)
        solution = result["solutions"][place]
        expect(page).to_have_url(re.compile(f"solution={place}$"))
        caption = card.get_by_role("status")
        expect(caption).to_contain_text(f"{result['cv_mean'][place]:.4g} ±")
        (shown,) = re.findall(
            r"Not the job's answer, but the model at λ = (\S+)", caption.inner_text()
        )
        assert number(shown) == approx(solution["lambda"], 1e-3)
        values = {each["name"]: each["value"] for each in solution["coefficients"]}
        assert shown_coefficients(dashboard) == approx(values, 1e-5)
    # The figures at the top stay those of the answer.
    assert number(dashboard.tile("Chosen λ").inner_text()) == approx(result["lambda"], 1e-3)

    page.reload()
    expect(card).to_contain_text("Not the job's answer")
    table = csv.DictReader(dashboard.download("Coefficients (CSV)").splitlines())
    assert {row["name"]: float(row["value"]) for row in list(table)[1:]} == values
    dashboard.fill({"New rows": Path("new.csv"), "Prediction": "value"})
    flags = f"--type value --at {solution['lambda']!r}"
    assert dashboard.download("Download predictions") == predicted(
        remote, f"{result['job']} new.csv {flags}"
    )
    dashboard.press("Show the answer")
    expect(card).to_contain_text("The job's answer")


def test_the_whole_job_works_by_keyboard(dashboard, page, remote):
    def tab_to(control):
        expect(control).to_be_visible()
        for _ in range(120):
            if control.evaluate("control => control === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {control}")

    def choose_file(label, name):
        tab_to(dashboard.field(label))
        with page.expect_file_chooser() as chooser:
            page.keyboard.press("Space")
        chooser.value.set_files(name)

    # Playwright begins to catch choosers a moment after its first listener, which a key can outrun.
    page.on("filechooser", lambda _: None)
    dashboard.open()
    tab_to(page.get_by_role("link", name="New job"))
    page.keyboard.press("Enter")
    choose_file("Data file", "train.csv")
    for label, keys in {"Response column": "out", "Missing values": "Fill"}.items():
        expect(dashboard.field(label)).to_contain_text(keys)
        tab_to(dashboard.field(label))
        page.keyboard.type(keys)
    # Arrows only move through the menu, and Enter adds.
    tab_to(dashboard.field("Columns to leave out"))
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".chips li")).to_have_text(["g0\N{MULTIPLICATION SIGN}"])
    tab_to(page.get_by_role("button", name="Submit job"))
    page.keyboard.press("Enter")
    dashboard.expect_state("Converged")

    job = page.url.rpartition("/")[2]
    result = remote.json(f"result {job}")
    tab_to(dashboard.chart("Held-out deviance").plot)
    for key in ("ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    place = [each["lambda"] for each in result["solutions"]].index(result["lambda"]) - 2
    expect(page).to_have_url(re.compile(f"solution={place}$"))
    choose_file("New rows", "new.csv")
    tab_to(page.get_by_role("button", name="Download predictions"))
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert len(Path(started.value.path()).read_text().splitlines()) == 20


def test_new_rows_that_do_not_fit_are_refused_beside_their_file(dashboard, remote):
    dashboard.expect_failed_requests("400")
    dashboard.open(f"jobs/{finished(remote, f'{CV} --count 10 --folds 3')}")
    pd.read_csv("new.csv").drop(columns="g0").to_csv("less.csv", index=False)
    dashboard.fill({"New rows": Path("less.csv")})
    dashboard.press("Download predictions")
    expect(dashboard.field("New rows")).to_have_accessible_description(re.compile('"g0"'))


def test_predictions_bring_their_warnings(dashboard, remote):
    job = finished(remote, f"{CV.replace('cv', 'solve', 1)} --method pg --max-iterations 2")
    dashboard.open(f"jobs/{job}")
    dashboard.fill({"New rows": Path("new.csv")})
    assert dashboard.download("Download predictions") == predicted(remote, f"{job} new.csv")
    expect(dashboard.card("Predict").locator(".note.warning")).to_contain_text("converge")


def test_a_cox_model_predicts_survival(dashboard, remote):
    write_table("times.csv", survival_table())
    job = finished(remote, "solve times.csv --loss cox --target time --event died")
    dashboard.open(f"jobs/{job}")
    dashboard.fill({"New rows": Path("times.csv"), "Times": "1, 2.5"})
    typed = predicted(remote, f"{job} times.csv --times 1,2.5")
    assert dashboard.download("Download predictions") == typed


def test_held_out_predictions_can_be_downloaded(dashboard, remote):
    job = finished(remote, f"{CV} --count 10 --folds 3 --output-predictions held.csv")
    dashboard.open(f"jobs/{job}")
    assert dashboard.download("Held-out predictions (CSV)") == Path("held.csv").read_text()


def test_a_job_is_pinned_and_run_again_with_a_change(dashboard, page, remote):
    job = finished(remote, f"{CV} --count 10 --folds 3")
    dashboard.open(f"jobs/{job}")
    dashboard.press("Pin")
    wait_until(lambda: remote.job(job)["pinned"])
    page.get_by_role("link", name="Run again with changes").click()
    expect(dashboard.field("Folds")).to_have_value("3")
    dashboard.fill({"Penalty": "MCP"})
    typed = remote.json(f"{CV} --count 10 --folds 3 --penalty mcp")
    assert dashboard.submit(remote)["cv_mean"] == typed["cv_mean"]


@in_both_browsers
def test_a_chart_is_saved_as_a_picture(dashboard, remote):
    dashboard.open(f"jobs/{finished(remote, f'{CV} --count 10 --folds 3')}")
    box = dashboard.chart("Held-out deviance").plot.bounding_box()
    picture = dashboard.save("Save image of Held-out deviance").read_bytes()
    assert picture.startswith(b"\x89PNG")
    width, height = struct.unpack(">II", picture[16:24])
    assert width > box["width"]
    assert height > box["height"]
