"""The one screen that a fit prints, held against its JSON and against NumPy."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from harness import Terminal
from problems import generate, survival_table, write_table

# The features with the largest effects have the smallest coefficients.
UNITS = 10.0 ** np.array([3, 1, 0, -2, *[0] * 16])
NAMES = [f"g{j}" for j in range(20)]
CV = "cv d.csv --standardize --folds 4 --count 30"


def write_data(loss, name="d.csv", seed=0):
    a, y = generate(loss, seed, rows=120, features=20)
    labels = np.where(y > 0, "sick", "fit") if loss == "logistic" else y
    write_table(name, {**dict(zip(NAMES, (a * UNITS).T, strict=True)), "y": labels})
    return a * UNITS, y


def numbers(text):
    return [float(word) for word in re.findall(r"(?<![\w.])-?\d[\d.]*(?:e[-+]\d+)?", text)]


def row(text, start):
    """The numbers of the first line that begins with these words."""
    return numbers(re.search(rf"^  {start} (.*)", text, re.M)[1])


def features_of(text):
    return re.findall(r"^  (g\d+) ", text, re.M)


def assert_fits_a_screen(text):
    lines = text.splitlines()
    assert len(lines) <= 40, text
    assert max(map(len, lines)) <= 80, text


def folds_figures(score):
    return [score[key] for key in ("mean", "se", "null_mean", "null_se")]


def test_a_regression_shows_its_scores_and_ranks_its_features_by_effect(local):
    a, _ = write_data("squared")
    result, text = local.json(CV), local.run(CV).stdout
    assert_fits_a_screen(text)
    assert "d.csv: 120 rows, 20 features" in text
    assert row(text, "Lambda")[0] == approx(result["lambda"], rel=1e-5)
    held = result["held_out"]
    assert re.search(r"score +MSE +empty model +R2 +RMSE\n", text)
    assert row(text, "held-out") == approx(
        [*folds_figures(held), held["r2"], held["rmse"]], abs=1e-3
    )
    assert "Only --outer-folds avoids that" in text

    effects = {c["name"]: c["value"] * a[:, c["index"]].std() for c in result["coefficients"]}
    shown = features_of(text)
    assert shown == sorted(effects, key=lambda name: -abs(effects[name]))[: len(shown)]
    assert shown[:2] == ["g0", "g1"]
    assert [row(text, name)[1] for name in shown] == approx([effects[n] for n in shown], rel=0.01)
    assert "ratio  " not in text


def test_a_classifier_shows_its_three_scores_with_their_confusions_and_odds_ratios(local):
    write_data("logistic")
    write_data("logistic", "test.csv", seed=1)
    line = f"{CV} --test test.csv --outer-folds 3"
    result, text = local.json(line), local.run(line).stdout
    assert_fits_a_screen(text)
    for name, score in [("held-out", result["held_out"]), ("outer", result["outer"])]:
        expected = [*folds_figures(score), score["auc"], score["accuracy"]]
        assert row(text, name) == approx(expected, abs=1e-3)
    assert row(text, "test") == approx([result["test_auc"], result["test_accuracy"]], abs=1e-4)
    assert "The other two are unflattered" in text

    tables = [
        result["held_out"]["confusion"],
        result["outer"]["confusion"],
        result["test_confusion"],
    ]
    assert [row(text, "fit"), row(text, "sick")] == np.hstack(tables).tolist()
    assert "odds ratio" in text
    for name in features_of(text):
        value, effect, *ratios = row(text, name)
        assert ratios == approx(np.exp([value, effect]), rel=2e-3)


def test_wide_confusion_tables_give_way_to_the_unflattered_ones(local):
    a, y = generate(rows=120)
    kinds = np.array(["lowest", "lower", "higher", "highest"])[np.digitize(y, [-0.5, 0.4, 1.3])]
    write_table("d.csv", {"g0": a[:, 0], "g1": a[:, 1], "y": kinds})
    line = f"{CV} --test d.csv"
    result, text = local.json(line), local.run(line).stdout
    assert_fits_a_screen(text)
    assert [row(text, kind) for kind in result["outputs"]] == result["test_confusion"]
    assert "held-out as" in local.run(f"{line} --full").stdout


def test_a_survival_model_counts_its_events_and_has_a_best_concordance(local):
    table = survival_table()
    write_table("d.csv", table)
    line = "cv d.csv --target time --event died --drop start --measure c-index --count 20 --folds 4"
    text = local.run(line).stdout
    assert_fits_a_screen(text)
    assert f"{table['died'].sum()} events" in text
    assert "hazard ratio" in text
    full = local.run(f"{line} --full").stdout
    assert re.search(r"^ +\d+ .* best,.* chosen$", full, re.M)
    assert not re.search(r"\bmin\b", text + full)


def test_the_plot_marks_the_choice_at_the_bottom_of_the_curve(local):
    write_data("squared")
    result, text = local.json(CV), local.run(CV).stdout
    canvas = re.findall(r"\|(.*)", text)
    assert canvas[0].startswith("*")
    assert canvas[-1].index("O") == round(59 * result["index_min"] / (len(result["cv_mean"]) - 1))
    assert f"{result['lambda']:.3g} (chosen)" in text


def test_full_prints_every_lambda_and_every_feature(local):
    write_data("squared")
    result, text = local.json(CV), local.run(f"{CV} --full").stdout
    grid = [numbers(line)[3] for line in text.split("\n\n")[0].splitlines()[1:]]
    assert grid == approx(result["cv_mean"], rel=1e-5)
    assert sorted(features_of(text)) == sorted(c["name"] for c in result["coefficients"])
    assert "KKT residual" in text


def test_a_tuning_lists_its_candidates_and_describes_the_winner(local):
    write_data("logistic")
    line = f"{CV} --tune penalty=l1,mcp,scad --gamma 4 --repeats 2 --outer-folds 2"
    result, text = local.json(line), local.run(line).stdout
    assert_fits_a_screen(text)
    assert [(each["penalty"], each.get("gamma")) for each in result["tuning"]] == [
        ("l1", None),
        ("mcp", 4),
        ("scad", 4),
    ]
    assert "after 3 candidates on 2 x 4 folds" in text
    for each in result["tuning"]:
        expected = [each[key] for key in ("cv_mean", "cv_se", "lambda", "support_size")]
        assert row(text, each["penalty"])[-4:] == approx(expected, abs=1e-3)
    assert re.findall(r"^  (\w+) .* chosen$", text, re.M) == [result["penalty"]]
    assert re.search(rf"Penalty +{result['penalty']},", text)
    assert "Only the outer one is unflattered" in text


def test_a_long_tuning_shows_only_its_best_candidates(local):
    write_data("squared")
    line = f"{CV} --tune l1-ratio=0.1,0.3,0.6,0.9 --tune relax=0,0.5,1"
    result, text = local.json(line), local.run(line).stdout
    assert_fits_a_screen(text)
    assert result["penalty"] == "elastic-net"
    candidates = r"^  0\.\d +\S+ +(\S+) \+/-"
    best = sorted(each["cv_mean"] for each in result["tuning"])
    assert sorted(map(float, re.findall(candidates, text, re.M))) == approx(best[:5], abs=1e-3)
    assert len(re.findall(candidates, local.run(f"{line} --full").stdout, re.M)) == 12


def test_a_path_is_outlined_and_a_criterion_is_plotted(local):
    write_data("squared")
    line = "path d.csv --standardize"
    text = local.run(line).stdout
    assert_fits_a_screen(text)
    assert re.search(r"First in +g0, g1, g2, g3", text)
    assert "These are 10 of 100 lambdas" in text

    line += " --select bic"
    result, text = local.json(line), local.run(f"{line} --output c.csv").stdout
    assert_fits_a_screen(text)
    lowest = min(value for value in result["criterion_values"] if value is not None)
    assert numbers(re.search("with the lowest BIC, (.*)", text)[1]) == approx([lowest], rel=1e-5)
    assert re.search(r"BIC +\|", text)
    assert len(Path("c.csv").read_text().splitlines()) == result["support_size"] + 2


def test_the_selected_columns_are_named_as_groups(local):
    rng = np.random.default_rng(0)
    site, (age, noise) = rng.choice(["n", "s", "w"], 90), rng.standard_normal((2, 90))
    write_table("d.csv", {"age": age, "noise": noise, "site": site, "y": 6 * (site == "n") + age})
    text = local.run("solve d.csv --groups columns --lambda 0.3").stdout
    assert re.search(r"Groups +2 selected: site, age\n", text)


def test_a_stability_selection_names_the_stable_features_and_its_bound(local):
    write_data("squared")
    line = "stability d.csv --standardize --pairs 10"
    result, text = local.json(line), local.run(f"{line} --output f.csv").stdout
    assert_fits_a_screen(text)
    stable = [each["name"] for each in result["frequencies"] if each["stable"]]
    assert {"g0", "g1"} <= set(stable)
    assert re.findall(r"^  (g\d+) .* stable$", text, re.M) == stable
    assert len(features_of(text)) > len(stable)
    for each in result["frequencies"][: len(features_of(text))]:
        assert row(text, each["name"]) == approx([each["frequency"]], abs=0.005)
    assert row(text, "Bound") == approx([result["picks"] ** 2 / (0.5 * 20)], rel=0.005)
    assert result["assumptions"] in " ".join(text.split())
    assert "g0" in Path("f.csv").read_text()


@pytest.mark.parametrize("line", ["cv --folds 3 --count 9", "stability --pairs 3", "path"])
def test_names_and_labels_stay_text(local, line):
    a, y = generate("logistic")
    columns = {f"\x1b[2J{j}": a[:, j] for j in range(12)}
    write_table("\x1b.csv", {**columns, "\x1by": np.where(y > 0, "\x1b[1m", "\x9b")})
    text = local.run(f"{line} '\x1b.csv' --unpenalized '\x1b[2J5'").stdout
    assert r"\x1b[2J0" in text
    assert not re.search("[\x1b\x9b]", text)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{CV} --tune ridge=0,1 --repeats 2 --outer-folds 2", ["outer ", "candidate ", "repeat "]),
        ("stability d.csv --pairs 10", ["half "]),
    ],
)
def test_progress_counts_the_fits_of_a_job_that_has_many(local, line, words):
    write_data("squared")
    (count,) = {step["part_count"] for step in local.progress(line)[1]}
    log = local.run(f"{line} --progress table").stderr
    fits = [int(number) for number in re.findall(rf"fit (\d+) of {count},", log)]
    assert fits == sorted(set(fits))
    assert 9 <= len(fits) <= 11
    assert all(word in log for word in words), log

    with Terminal.start(local, line) as terminal:
        assert terminal.finish() == 0
    assert "fit " not in terminal.screen.partition("Converged")[0]
