"""`--loss quadratic`, where the data is a symmetric matrix Q and the response a vector b."""

import numpy as np
import pytest
from pytest import approx
from scipy import io, sparse

from problems import generate, write_libsvm, write_values
from reference import coefficients


def write_form(kind, q, b):
    """The arguments that name Q and b in that format."""
    labels = f"--labels {write_values('b.txt', b)}"
    if kind == "csv":
        np.savetxt("q.csv", np.column_stack([q, b]), delimiter=",", fmt="%.17g")
        return "q.csv"
    if kind == "svm":
        return write_libsvm("q.svm", q, b)
    if kind == "mtx":
        io.mmwrite("q.mtx", sparse.coo_matrix(q), symmetry="symmetric", precision=17)
    elif kind == "npz":
        sparse.save_npz("q.npz", sparse.csr_matrix(q))
    else:
        np.save("q.npy", q)
    return f"q.{kind} {labels}"


@pytest.mark.parametrize("rows", [80, 15])
@pytest.mark.parametrize("kind", ["csv", "svm", "mtx", "npy", "npz"])
def test_summary_statistics_give_the_lasso(remote, kind, rows):
    a, y = generate(rows=rows, features=30)
    form = write_form(kind, a.T @ a / rows, a.T @ y / rows)
    result = remote.json(f"solve {form} --loss quadratic")
    expected = remote.json(f"solve {write_libsvm('d.svm', a, y)} --no-intercept")
    assert coefficients(result, 30) == approx(coefficients(expected, 30), abs=1e-7)
    assert result["objective"] == approx(expected["objective"] - y @ y / (2 * rows))
    assert (result["loss"], result["intercept"], result["warnings"]) == ("quadratic", 0, [])


def test_its_model_is_saved_and_predicts_from_rows(remote):
    a, y = generate()
    form = write_form("svm", a.T @ a, a.T @ y)
    rows = write_libsvm("d.svm", a, y)
    result = remote.json(f"path {form} --loss quadratic --test {rows} --output model.json")
    expected = a @ coefficients(result, 12)
    assert remote.json(f"predict model.json {rows}")["predictions"] == approx(expected)
    assert result["test_mse"] == approx(np.mean((expected - y) ** 2))


def test_an_indefinite_form_warns_or_is_unbounded(remote):
    line = f"solve {write_form('npy', np.diag([1.0, -1]), [2, 0.5])} --loss quadratic"
    local = remote.json(f"{line} --lambda 1")
    assert [warning["reason"] for warning in local["warnings"]] == ["indefinite_quadratic"]
    assert remote.json(f"{line} --lambda 0.1", status=1)["termination"] == "unbounded"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve q.svm --standardize", "standardization needs rows"),
        ("solve q.svm --weights b.txt", "weights needs rows"),
        ("solve q.svm --offset b.txt", "offsets needs rows"),
        ("cv q.svm", "cross-validation needs rows"),
        ("solve t.svm", "Q must be square, but has 5 rows and 1 columns"),
        ("solve skew.svm", "row 2, column 1 is 3 and row 1, column 2 is 2"),
    ],
)
def test_what_has_no_meaning_is_refused(remote, command, cause):
    write_form("svm", np.eye(2), [1, 2])
    write_libsvm("skew.svm", [[1, 2], [3, 4]], [1, 2])
    assert cause in remote.refusal(f"{command} --loss quadratic")
