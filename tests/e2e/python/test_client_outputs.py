"""Classes and responses that have an output each, and groups of features."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import sparse
from sklearn.datasets import load_iris
from sklearn.exceptions import DataConversionWarning
from sklearn.linear_model import Lasso, LogisticRegression, MultiTaskLasso

import scnpg
from problems import generate

A, Y = generate(features=6)
RESPONSES = np.column_stack([Y, A[:, 1] - Y, 2 * A[:, 4] + np.sin(Y)])
FEATURES = pd.DataFrame(A, columns=list("abcdef"))
NAMED = pd.DataFrame(RESPONSES, columns=["up", "down", "other"])
EXACT = {"tol": 1e-14, "max_iter": 10**5}
RIDGE = {"penalty": "elastic-net", "l1_ratio": 0}


def ridge_classifier(x, y, strength):
    return LogisticRegression(C=1 / (strength * len(y)), solver="newton-cg", tol=1e-12).fit(x, y)


def test_several_responses_arrive_by_every_route(client):
    theirs = MultiTaskLasso(0.1, **EXACT).fit(A, RESPONSES)
    table = NAMED.join(FEATURES)
    table.to_csv("all.csv", index=False)
    FEATURES.to_csv("x.csv", index=False)
    NAMED.to_csv("y.csv", index=False)
    NAMED.to_parquet("y.parquet")
    stored, unnamed, named = client.upload(A), ("y0", "y1", "y2"), tuple(NAMED)
    for data, y, options, outputs in [
        (A, RESPONSES, {}, unnamed),
        (A, np.asfortranarray(RESPONSES), {}, unnamed),
        (A, RESPONSES.tolist(), {}, unnamed),
        (sparse.csr_array(A), NAMED, {}, named),
        (FEATURES, NAMED, {"missing": "drop"}, named),
        (FEATURES, "y.parquet", {}, named),
        ("x.csv", NAMED, {}, named),
        ("x.csv", "y.csv", {}, named),
        (stored, RESPONSES, {}, unnamed),
        (stored, NAMED, {}, named),
        ("all.csv", None, {"targets": named}, named),
        (table, None, {"targets": [1, "down", 3]}, named),
    ]:
        result = client.solve(data, y, groups="columns", lambda_=0.1, **options)
        assert result.outputs == outputs
        assert result.coefficients == approx(theirs.coef_, abs=1e-8)
        assert result.intercepts == approx(theirs.intercept_, abs=1e-8)
    assert client.predict(result, FEATURES) == approx(theirs.predict(A), abs=1e-8)
    assert client.inspect(A, NAMED).responses == named
    assert "outputs=('up', 'down', 'other')" in repr(result)


def test_a_single_column_or_row_is_one_response(client):
    plain = client.solve(A, Y)
    assert (plain.outputs, plain.intercepts, plain.support_outputs) == ((), None, None)
    for y in (Y[:, None], Y[None], NAMED[["up"]], Y[:, None].tolist()):
        assert client.solve(A, y).coefficients.tolist() == plain.coefficients.tolist()


def test_a_row_with_a_gap_in_any_response_can_be_dropped(client):
    gapped = NAMED.astype("Float64")
    gapped.iloc[0, 1] = pd.NA
    result = client.solve(FEATURES, gapped, missing="drop", lambda_=0.1)
    theirs = Lasso(0.1, **EXACT).fit(A[1:], RESPONSES[1:])
    assert result.coefficients == approx(theirs.coef_, abs=1e-8)


def test_offsets_and_test_rows_have_a_column_for_each_output(client):
    offset = np.cos(RESPONSES)
    theirs = Lasso(0.1, **EXACT).fit(A, RESPONSES - offset)
    result = client.solve(A, RESPONSES, offset=offset, lambda_=0.1)
    for rows in (slice(5), slice(1)):
        expected = theirs.predict(A[rows]) + offset[rows]
        assert client.predict(result, A[rows], offset=offset[rows]) == approx(expected, abs=1e-8)

    result = client.solve(A[20:], RESPONSES[20:], test=A[:20], test_y=RESPONSES[:20])
    errors = A[:20] @ result.coefficients.T + result.intercepts - RESPONSES[:20]
    assert result.test_mse == approx((errors**2).sum() / 20)


def test_a_path_has_a_matrix_for_each_lambda_and_its_plot_names_the_outputs(client):
    path = client.path(FEATURES, NAMED, count=4, min_ratio=0.05)
    theirs = [Lasso(each, **EXACT).fit(A, RESPONSES).coef_ for each in path.lambdas]
    assert path.coefficient_path == approx(np.array(theirs), abs=1e-8)
    axes = scnpg.plot_path(path, ax=Figure().add_subplot())
    assert len(axes.lines) == np.count_nonzero(path.coefficient_path.any(axis=0))
    assert axes.get_legend().get_texts()[0].get_text() == "e (other)"


def test_a_fit_with_several_outputs_starts_another(client):
    first = client.solve(FEATURES, NAMED, lambda_=0.1)
    first.model.save("model.json")
    slow = {"lambda_": 0.1, "method": "pg", "tol": 1e-9}
    assert client.solve(FEATURES, NAMED, **slow).iterations > 10
    for init in (first, first.model, "model.json"):
        assert client.solve(FEATURES, NAMED, init=init, **slow).iterations <= 1
    array = client.solve(FEATURES, NAMED, lambda_=0.1, intercept=False).coefficients
    assert client.solve(FEATURES, NAMED, init=array, intercept=False, **slow).iterations <= 1


def test_classes_are_predicted_as_they_were_given(client):
    x, codes = load_iris(return_X_y=True)
    theirs = ridge_classifier(x, codes, 0.01)
    words = np.array(["one", "three", "two"])[codes]
    for y, options in ((words, {}), (5 * codes, {"loss": "multinomial"})):
        result = client.solve(x, y, lambda_=0.01, **RIDGE, **options)
        assert (result.loss, result.outputs) == ("multinomial", tuple(map(str, np.unique(y))))
        assert result.coefficients == approx(theirs.coef_, abs=1e-6)
        assert client.predict(result, x).tolist() == np.unique(y)[theirs.predict(x)].tolist()
    assert client.predict(result, x, type="probability") == approx(
        theirs.predict_proba(x), abs=1e-7
    )
    assert client.predict(result, x, type="value") == approx(theirs.decision_function(x), abs=1e-6)


def test_model_files_pass_between_the_clients(client, remote):
    NAMED.join(FEATURES).to_csv("all.csv", index=False)
    remote.run("solve all.csv --targets up,down,other --output theirs.json")
    result = client.solve("all.csv", targets=list(NAMED))
    result.model.save("ours.json")
    ours, theirs = (json.loads(Path(f"{name}.json").read_text()) for name in ("ours", "theirs"))
    assert ours["version"] == 2
    for key in ours.keys() - {"origin", "coding"}:
        assert ours[key] == theirs[key]
    assert [column["name"] for column in ours["coding"]["more_responses"]] == ["down", "other"]
    loaded = scnpg.Model.load("theirs.json")
    assert (loaded.outputs, loaded.intercepts.tolist()) == (result.outputs, [*result.intercepts])
    assert loaded.coefficients.tolist() == result.coefficients.tolist()
    predictions = remote.json("predict ours.json all.csv")["predictions"]
    assert client.predict(loaded, "all.csv").tolist() == predictions

    for change, message in [
        ({"intercepts": [0]}, "one number for each"),
        ({"coefficients": [{"index": 0, "output": 3, "value": 1}]}, r"\[0\].output\" is 3"),
        ({"coefficients": [{"index": 0, "output": 1, "value": 1}] * 2}, "and the output 1"),
    ]:
        Path("bad.json").write_text(json.dumps(ours | change))
        with pytest.raises(scnpg.InvalidInputError, match=message):
            scnpg.Model.load("bad.json")


def test_groups_are_given_in_every_way(client):
    labels = ["u", "v", "u", "w", "w", "w"]
    by_name = pd.Series(labels, index=FEATURES.columns)[::-1]
    Path("groups.txt").write_text("\n".join(labels))
    for groups in (labels, [7, 1, 7, 2, 2, 2], by_name, by_name.to_dict(), "groups.txt"):
        result = client.solve(FEATURES, Y, groups=groups, penalty="sparse-group", lambda_=0.1)
        z = result.coefficients
        norms = sum(np.sqrt(len(g)) * np.linalg.norm(z[g]) for g in ([0, 2], [1], [3, 4, 5]))
        loss = np.mean((A @ z + result.intercept - Y) ** 2) / 2
        assert result.objective == approx(loss + 0.05 * (norms + np.abs(z).sum()), rel=1e-12)


@pytest.mark.parametrize(
    ("arguments", "field", "message"),
    [
        ({"y": NAMED.assign(down="word")}, "y", '"down" does not'),
        ({"y": Y, "groups": [[0, 1], [2, 3, 4, 5]]}, "groups", "must be one column"),
        ({"y": Y, "groups": {"u": ["a", "b"]}}, "groups", "the label of each feature"),
        ({"y": Y, "groups": [0, 1]}, "groups", "6 features"),
        ({"y": Y, "penalty": "sparse-group"}, "groups", "groups"),
    ],
)
def test_a_wrong_argument_is_named(client, arguments, field, message):
    with pytest.raises(scnpg.InvalidInputError, match=message) as caught:
        client.solve(FEATURES, **arguments)
    assert caught.value.field == field


def test_the_regressor_fits_several_responses(client):
    for groups, peer in ((None, Lasso), ("columns", MultiTaskLasso)):
        ours = scnpg.SparseRegressor(0.1, groups=groups, server=client.address).fit(A, RESPONSES)
        theirs = peer(0.1, **EXACT).fit(A, RESPONSES)
        assert ours.coef_ == approx(theirs.coef_, abs=1e-8)
        assert ours.predict(A) == approx(theirs.predict(A), abs=1e-8)
    with pytest.warns(DataConversionWarning):
        assert ours.fit(A, Y[:, None]).predict(A).shape == Y.shape


def test_an_estimator_takes_groups_by_the_names_of_a_frame(client):
    groups = dict(zip("fedcba", "uuvvww", strict=True))
    shape = {"penalty": "sparse-group", "l1_ratio": 0.2}
    ours = scnpg.SparseRegressor(0.1, groups=groups, server=client.address, **shape)
    result = client.solve(A, Y, groups=[0, 0, 1, 1, 2, 2], lambda_=0.1, **shape)
    assert ours.fit(FEATURES, Y).coef_ == approx(result.coefficients, abs=1e-8)


def test_the_classifier_fits_all_classes_together_if_asked(client):
    x, y = load_iris(return_X_y=True)
    ours = scnpg.SparseClassifier(0.01, multinomial=True, server=client.address, **RIDGE)
    for rows in (y > 0, y >= 0):
        theirs = ridge_classifier(x[rows], y[rows], 0.01)
        assert ours.fit(x[rows], y[rows]).coef_ == approx(theirs.coef_, abs=1e-6)
    ours = pickle.loads(pickle.dumps(ours)).set_params(multinomial=False)
    assert ours.predict_proba(x) == approx(theirs.predict_proba(x), abs=1e-7)
