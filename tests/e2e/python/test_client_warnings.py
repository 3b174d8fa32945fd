"""The server's doubts about an answer reach the caller."""

import dataclasses
import io
import math
import pickle
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import scnpg
from harness import Cli
from problems import TABLE, generate

A, Y = generate(rows=40, features=6)
WITH_ID = pd.DataFrame({"id": range(40), "x": A[:, 0], "y": Y})
FEATURES, CLASSES = generate("logistic", features=4)
# Its last column marks five rows of one class.
MARKED = np.column_stack([FEATURES, (CLASSES > 0) & (np.cumsum(CLASSES > 0) <= 5)])


def raised(call: Callable[[], object]) -> list[Any]:
    """The call's warnings, all of which must point at this file."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        call()
    assert [each.filename for each in caught] == [__file__] * len(caught)
    return [each.message for each in caught]


def test_a_doubt_is_raised_and_kept_as_the_command_line_has_it(
    client: scnpg.Client, remote: Cli
) -> None:
    with pytest.warns(scnpg.FitWarning) as caught:
        result = client.cross_validate(A, Y, lambdas=[0.6, 0.5, 0.4], folds=3)
    (warning,) = (pickle.loads(pickle.dumps(each.message)) for each in caught)
    assert (warning.reason, caught[0].filename) == ("lambda_at_grid_end", __file__)
    assert result.warnings == ({"reason": warning.reason, "text": str(warning)},)
    (printed,) = remote.json(f"result {result.job}")["warnings"]
    assert printed["reason"] == warning.reason
    assert printed["text"].replace("--lambdas", "`lambdas`") == str(warning)
    assert client.solve(A, Y).warnings == ()


def test_a_reason_from_a_later_server_is_a_fit_warning(
    client: scnpg.Client, monkeypatch: pytest.MonkeyPatch
) -> None:
    fetch = scnpg.Job._fetch

    def fetch_with_news(job: scnpg.Job) -> object:
        download = fetch(job)
        download.result.warnings.add(reason="novel", text="Something new.")
        return download

    monkeypatch.setattr(scnpg.Job, "_fetch", fetch_with_news)
    (warning,) = raised(lambda: client.solve(*TABLE))
    assert type(warning) is scnpg.FitWarning
    assert (warning.reason, str(warning)) == ("novel", "Something new.")


def test_suspect_data_is_raised_once_however_the_job_came_by_it(client: scnpg.Client) -> None:
    for call in (
        lambda: client.solve(WITH_ID, target="y"),
        # The server now has the data, so it is not sent again.
        lambda: client.submit(WITH_ID, target="y").result(),
        lambda: client.solve(client.datasets()[0]),
        lambda: client.job(client.jobs()[-1].id).result(),
    ):
        (warning,) = raised(call)
        assert (type(warning), warning.reason) == (scnpg.DataWarning, "suspect_data")
        assert "identifier" in str(warning)
    with pytest.warns(scnpg.DataWarning):
        (kept,) = client.solve(WITH_ID, target="y").warnings
    assert kept["reason"] == "suspect_data"


def test_an_estimator_passes_a_doubt_on(client: scnpg.Client) -> None:
    estimator = scnpg.SparseClassifier(alpha=0, tol=1e-9, server=client.address)
    caught = raised(lambda: estimator.fit(MARKED, CLASSES))
    reasons = [each.reason for each in caught if isinstance(each, scnpg.FitWarning)]
    assert reasons == ["runaway_coefficients"]


def test_only_a_converged_fit_is_a_strict_minimizer(client: scnpg.Client) -> None:
    assert client.solve(A, Y).strict_minimizer is True
    with pytest.warns(scnpg.ConvergenceWarning):
        early = client.solve(A, Y, method="pg", max_iterations=2)
    assert (early.min_eigenvalue > 0, early.strict_minimizer) == (True, False)


@pytest.mark.filterwarnings("ignore::scnpg.FitWarning")
def test_no_choice_is_shown_if_no_lambda_could_be_chosen(client: scnpg.Client) -> None:
    with pytest.warns(scnpg.ConvergenceWarning, match="No lambda could be chosen"):
        result = client.cross_validate(
            A, Y, lambdas=[0.03, 0.02, 0.01], folds=3, method="pg", max_iterations=2
        )
    assert math.isnan(result.lambda_min)
    assert math.isnan(result.lambda_1se)
    assert "lambda_min=nan" in repr(result)
    assert "lambda_=" not in repr(result)
    assert "nothing, so there is no model" in str(result)

    axes = scnpg.plot_cross_validation(result, ax=Figure().add_subplot())
    axes.figure.savefig(io.BytesIO())
    assert (len(axes.lines), axes.get_legend()) == (1, None)
    assert [text.get_text() for text in axes.texts] == ["No λ could be chosen"]
    assert axes.get_xlim() == pytest.approx((0.03, 0.01), rel=0.1)


def test_results_are_made_and_unpickled_without_the_newer_fields(client: scnpg.Client) -> None:
    result = client.solve(*TABLE, lambda_=0.1)
    newer = ["strict_minimizer", "theta", "warnings", "response", "response_is_default"]
    newer += ["outputs", "intercepts", "support_outputs", "training_c_index", "test_c_index"]
    newer += ["search_moves", "max_support", "index_min", "index_1se"]
    newer += ["features_found", "features_missed", "features_extra"]
    newer += ["effects", "unrelaxed", "training_deviance", "row_count", "event_count", "ratio"]
    newer += ["test_rmse", "test_r2", "test_auc", "test_confusion", "penalty", "ridge", "relax"]
    newer += ["l1_ratio", "mu", "gamma", "power", "epsilon", "delta", "variance_power"]
    newer += ["repeats", "held_out", "outer", "tuning", "winner", "criterion", "criterion_values"]
    newer += ["frequencies", "threshold", "picks", "choices", "bound", "assumptions", "halves"]
    newer += ["mean_picks", "split_scores"]
    names = [field.name for field in dataclasses.fields(result) if field.name not in newer]
    made = scnpg.Result(*(getattr(result, name) for name in names))
    for name in newer:
        vars(result).pop(name, None)
    for old in (made, pickle.loads(pickle.dumps(result))):
        assert (old.job, old.strict_minimizer, old.warnings) == (result.job, False, ())
        assert (old.response, old.response_is_default) == (None, False)
        assert old.coefficients.tolist() == result.coefficients.tolist()
        assert repr(old).startswith("Result(termination='converged', lambda_=0.1, objective=")
        assert str(old).endswith("Feature  coefficient\nx0              1.15")
