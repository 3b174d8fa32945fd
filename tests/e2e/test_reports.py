"""What a result says beside its coefficients, and the options that choose a model, over HTTP."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from routes import call, refusal, report, send, store_table, upload, write_table

RANDOM = np.random.default_rng(1)
X = RANDOM.normal(size=(60, 12)) * np.linspace(1, 3, 12)
Y = 3 * X[:, 0] - X[:, 1] + RANDOM.normal(size=60)
FEATURES = {f"gene{k}": X[:, k] for k in range(12)}
TABLE = FEATURES | {"y": Y}
QUICK = {"grid": {"count": 15}, "fold_count": 3}


def names(solution):
    return [entry["name"] for entry in solution["coefficients"]]


def tune(**options):
    lists = [{"option": name, "values": list(map(str, v))} for name, v in options.items()]
    return QUICK | {"tune": lists}


@pytest.mark.parametrize("task", ["solve", "path"])
def test_an_effect_is_the_value_times_the_weighted_deviation(server, task):
    weights = np.arange(60) % 4
    colour = np.where(X[:, 2] > 1, "red", "blue")
    columns = {"far": X[:, 0] + 1e7, "colour": colour, "w": weights, "y": Y + 4 * (colour == "red")}
    data = store_table(server, columns, side_columns=["w"])
    fit = report(server, dataset=data, problem={"weights": {"column": "w"}}, **{task: {}})
    design = np.c_[columns["far"], colour == "blue", colour == "red"]
    deviations = np.sqrt(np.diag(np.cov(design.T, aweights=weights, ddof=0)))
    assert (fit["row_count"], "ratio" in fit, fit["support_size"] >= 2) == (45, False, True)
    messages = call(server, f"GET /jobs/{fit['job']}/result")["solutions"]
    for solution, message in zip(fit.get("solutions", [fit]), messages, strict=True):
        entries = solution["coefficients"]
        expected = [entry["value"] * deviations[entry["index"]] for entry in entries]
        assert [entry["effect"] for entry in entries] == approx(expected, rel=1e-9)
        assert message["coefficients"]["effects"] == approx(expected, rel=1e-9)


def test_test_rows_get_the_scores_that_suit_the_loss(server):
    def predictor(fit):
        return fit["intercept"] + sum(c["value"] * X[:, c["index"]] for c in fit["coefficients"])

    data = store_table(server, TABLE)
    fit = report(server, dataset=data, test_dataset=data)
    mse = np.mean((Y - predictor(fit)) ** 2)
    assert (fit["test_rmse"], fit["test_r2"]) == approx((mse**0.5, 1 - mse / Y.var()))
    assert fit["training_deviance"] == approx(mse)

    truth = Y > 1
    data = store_table(server, FEATURES | {"y": np.where(truth, "yes", "no")})
    fit = report(server, dataset=data, test_dataset=data, problem={"lambda_ratio": 0.7})
    u = predictor(fit)
    assert fit["ratio"] == "odds"
    assert fit["test_auc"] == approx(np.mean(u[truth, None] > u[~truth]))
    sides = (False, True)
    counts = [[np.sum((truth == a) & ((u > 0) == b)) for b in sides] for a in sides]
    assert fit["test_confusion"] == counts


def test_a_tuned_result_is_the_winners_also_in_lists_and_after_a_restart(server):
    data = store_table(server, TABLE)
    fit = report(server, dataset=data, cross_validation=tune(l1_ratio=[0.01, 1], relax=[0, 0.5]))
    settings = [(entry["l1_ratio"], entry["relax"]) for entry in fit["tuning"]]
    assert settings == [(0.01, 0), (0.01, 0.5), (1, 0), (1, 0.5)]
    assert fit["winner"] == np.argmin([entry["cv_mean"] for entry in fit["tuning"]]) > 1
    assert (fit["l1_ratio"], fit["relax"]) == settings[fit["winner"]]

    problem = {"penalty": {"elastic_net": {"l1_ratio": 1}}, "relax": fit["relax"]}
    alone = report(server, dataset=data, problem=problem, cross_validation=QUICK)
    assert fit["cv_mean"] == approx(alone["cv_mean"])
    assert fit["held_out"] == approx(alone["held_out"])
    model = send(server, f"GET /jobs/{fit['job']}/model")
    Path("model.json").write_text(model)
    assert upload(server, "model.json", {"model": {}})["format"] == "model"
    origin = call(server, f"GET /jobs/{fit['job']}/model")["origin"]
    assert origin["problem"]["penalty"] == problem["penalty"]

    stored = call(server, f"GET /jobs/{fit['job']}")["spec"]
    assert report(server, **stored)["tuning"] == fit["tuning"]

    server.stop()
    server.start()
    (job,) = call(server, f"GET /jobs?search={fit['job']}")["jobs"]
    assert job["held_out"]["mean"] == fit["held_out"]["mean"] == min(fit["cv_mean"])


def test_shapes_of_a_loss_are_compared_by_the_mse(server):
    spec = {"dataset": store_table(server, TABLE), "problem": {"loss": {"huber": {}}}}
    fit = report(server, **spec, cross_validation=tune(delta=[0.01, 5]))
    assert (fit["measure"], fit["delta"]) == ("mse", fit["tuning"][fit["winner"]]["delta"])


def test_a_criterion_reports_its_values(server):
    fit = report(server, dataset=store_table(server, TABLE), path={"criterion": "CRITERION_BIC"})
    path = fit["solutions"]
    bic = [60 * np.log(s["training_mse"]) + np.log(60) * s["support_size"] for s in path]
    assert (fit["criterion"], fit["criterion_values"]) == ("bic", approx(bic))
    assert fit["lambda"] == path[np.argmin(bic)]["lambda"]


def test_a_stability_selection_has_frequencies_and_no_model(server):
    data = store_table(server, {"=best": X[:, 0]} | {k: TABLE[k] for k in list(TABLE)[1:]})
    fit = report(server, dataset=data, problem={"standardize": True}, stability={"pairs": 5})
    job = fit["job"]
    assert fit["frequencies"][0] == {"index": 0, "name": "=best", "frequency": 1, "stable": True}
    assert (fit["picks"], fit["choices"], fit["halves"]) == (2, 12, 10)
    assert (fit["threshold"], fit["bound"]) == approx((0.75, 4 / (0.5 * 12)))
    assert "exchangeability" in fit["assumptions"]
    assert not fit.keys() & {"solutions", "coefficients", "lambda", "intercept"}
    listed = call(server, f"GET /jobs/{job}/result")["stability"]["frequencies"]
    assert [entry | {"index": int(entry["index"])} for entry in listed] == fit["frequencies"]

    header, *rows = csv.reader(send(server, f"GET /jobs/{job}/coefficients").splitlines())
    assert header == ["index", "name", "frequency", "stable"]
    assert (rows[0], len(rows)) == (["0", "'=best", "1", "true"], len(listed))
    for error in [
        call(server, f"GET /jobs/{job}/model", status=400),
        call(server, f"GET /jobs/{job}/path", status=400),
        call(server, "POST /predictions", {"job_id": job, "dataset": data}, 400),
        refusal(server, dataset=data, options={"start": {"job_id": job}}),
    ]:
        assert "is a stability selection" in error["message"]


def test_unpenalized_features_are_named_in_several_ways(server):
    colour = np.array(["blue", "green", "red"])[np.arange(60) % 3]
    columns = {"y": Y, "colour": colour} | FEATURES
    data = store_table(server, columns, target="y")

    def kept(**problem):
        plain = {"lambda": 1e6, "no_intercept": True}
        return names(report(server, dataset=data, problem=plain | problem))

    levels = ["colour=blue", "colour=green", "colour=red"]
    assert kept(unpenalized=["GENE3", "3", "gene3"]) == ["gene0", "gene3"]
    assert kept(unpenalized=["colour"]) == kept(unpenalized=["2"]) == levels
    assert kept(unpenalized=["colour=red"]) == ["colour=red"]
    assert kept(unpenalized=["colour=red"], groups={"columns": {}}) == levels
    factors = {"list": {"values": [0, "Infinity"], "names": ["gene1", "gene2"]}}
    assert kept(unpenalized=["gene5"], penalty_factors=factors) == ["gene1", "gene5"]
    for name, words in [
        ("gene2", "leaves it out"),
        ("color", 'did you mean "colour"?'),
        ("y", "the response"),
        ("99", "no feature"),
    ]:
        problem = {"unpenalized": [name], "penalty_factors": factors}
        assert words in refusal(server, dataset=data, problem=problem)["message"]


def test_each_refusal_names_its_option(server):
    data = store_table(server, TABLE)
    folds = {"list": {"values": [k % 3 for k in range(60)]}}
    for option, spec in [
        ("relax", {"problem": {"relax": 1.5}}),
        ("repeats", {"cross_validation": {"repeats": 0}}),
        ("repeats", {"cross_validation": {"repeats": 2, "fold_ids": folds}}),
        ("outer_folds", {"cross_validation": {"outer_folds": 0}}),
        ("outer_folds", {"cross_validation": {"outer_folds": 61}}),
        ("tune", {"cross_validation": tune(relax=[0, 2])}),
        ("tune", {"cross_validation": tune(ridge=[-1, 1])}),
        ("tune", {"cross_validation": tune(l1_ratio=[2])}),
        ("pairs", {"stability": {"pairs": 0}}),
        ("threshold", {"stability": {"threshold": 0.5}}),
        ("picks", {"stability": {"picks": 0}}),
        ("max_false", {"stability": {"max_false": 0}}),
        ("relax", {"stability": {}, "problem": {"relax": 1}}),
        ("max_support", {"stability": {}, "problem": {"max_support": 3}}),
        ("lambda", {"stability": {}, "problem": {"lambda": 1}}),
        ("test", {"stability": {}, "test_dataset": data}),
    ]:
        error = refusal(server, dataset=data, **spec)
        assert (error["field"], f"`{option}`" in error["message"]) == (option, True), error


def test_mistyped_names_get_a_suggestion(server):
    outcome = np.where(Y > 0, "benign", "malignant")
    write_table("t.csv", {"height": X[:, 0], "age": X[:, 1], "outcome": outcome})
    error = upload(server, "t.csv", {"file": {"drop": ["heigth"]}}, 400)
    assert 'did you mean "height"?' in error["message"]
    data = {"id": upload(server, "t.csv", {"file": {}})["id"]}
    for meant, problem in {
        "malignant": {"loss": {"logistic": {"positive_labels": ["malignent"]}}},
        "height": {"lower_bounds": {"list": {"values": [0], "names": ["hight"]}}},
    }.items():
        assert f'mean "{meant}"?' in refusal(server, dataset=data, problem=problem)["message"]


@pytest.mark.parametrize(
    ("columns", "advice"),
    [
        ({"status": np.arange(60) % 2, "time": np.exp(Y / 9)}, "`event=status`"),
        ({"time": np.exp(Y / 9), "status": np.arange(60) % 2}, "`target=time` and `event=status`"),
        ({"class": np.arange(60) % 3 + 1}, "`loss=multinomial`"),
        ({"visits": np.arange(60) % 3 + 1}, None),
        ({"status": X[:, 1], "time": np.exp(Y / 9)}, None),
    ],
)
def test_names_that_suggest_another_loss_draw_a_warning(server, columns, advice):
    warnings = report(server, dataset=store_table(server, {"x": X[:, 0]} | columns))["warnings"]
    assert [advice in warning["text"] for warning in warnings] == ([True] if advice else [])


@pytest.mark.parametrize(
    ("grid", "option"), [({"min_ratio": 0.5}, "min_ratio"), ({"lambdas": [2, 1]}, "lambdas")]
)
def test_a_choice_at_the_end_of_the_grid_names_the_option_that_extends_it(server, grid, option):
    fit = report(server, dataset=store_table(server, TABLE), cross_validation={"grid": grid})
    assert f"`{option}`" in fit["warnings"][-1]["text"]
