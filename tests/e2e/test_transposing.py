"""Tables and matrices with a row for each feature."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import io, sparse


@pytest.fixture
def samples(remote):
    """The table as it is usually written, and its fit."""
    random = np.random.default_rng(5)
    rows = pd.DataFrame(random.normal(size=(9, 14)).round(4), [f"S{k}" for k in range(9)])
    rows.columns = [f"gene{k}" for k in range(14)]
    rows["y"] = rows.gene3 - rows.gene8
    rows.to_csv("upright.csv")
    rows.y.iloc[::-1].to_csv("y.csv")
    rows.drop(columns="y").T.to_csv("genes.tsv", sep="\t", index_label="symbol")
    return rows, remote.json("solve upright.csv")


def test_labels_that_fit_the_columns_draw_the_advice_to_transpose(remote, samples):
    assert "--transpose" in remote.refusal("solve genes.tsv --labels y.csv")
    result = remote.json("solve genes.tsv --labels y.csv --transpose")
    assert result["coefficients"] == samples[1]["coefficients"]
    np.savetxt("bare.txt", samples[0].y)
    turned = "solve upright.csv --labels bare.txt --transpose"
    assert "leave out --transpose" in remote.refusal(turned)


def test_a_row_may_be_the_response_or_a_category(remote, samples):
    rows = samples[0].assign(batch=np.resize(["early", "late"], 9))
    rows.to_csv("upright.csv")
    rows.T.to_csv("turned.csv")
    flags = "--target y --drop gene0 --lambda 1e-3"
    expected = remote.json(f"solve upright.csv {flags}")["coefficients"]
    assert remote.json(f"solve turned.csv --transpose {flags}")["coefficients"] == expected


def test_new_rows_may_come_either_way_round(remote, samples):
    rows, fit = samples
    remote.run("solve genes.tsv --labels y.csv --transpose --output m.json")
    expected = fit["intercept"] + sum(c["value"] * rows[c["name"]] for c in fit["coefficients"])
    for data in ("genes.tsv", "upright.csv"):
        assert remote.json(f"predict m.json {data}")["predictions"] == approx(list(expected))


def test_a_description_beside_each_feature_is_passed_over(remote, samples):
    genes = samples[0].T
    genes.insert(0, "description", [f"protein {name}" for name in genes.index])
    genes.to_csv("described.csv", index_label="id")
    done = remote.json("solve described.csv --transpose")
    assert done["coefficients"] == samples[1]["coefficients"]


def test_samples_may_be_numbered_and_features_may_have_numbers_beside_them(remote):
    Path("counts.csv").write_text(",gene_id,41,7,23,12\na,7157,10,20,30,40\nb,672,5,3,8,1\n")
    Path("bare.csv").write_text(",41,7,23,12\na,10,20,30,40\nb,5,3,8,1\n")
    Path("y.csv").write_text(",y\n7,2\n12,4\n23,3\n41,1\n")
    for name in ("counts.csv", "bare.csv"):
        result = remote.json(f"solve {name} --transpose --labels y.csv --lambda 1e-9")
        assert (result["feature_count"], result["training_mse"]) == (2, approx(0, abs=1e-12))


def test_new_rows_without_names_lie_as_in_training(remote):
    Path("d.csv").write_text("id,s,t,u,v\na,1,2,3,5\nb,4,1,5,2\ny,5,3,8,7\n")
    remote.run("solve d.csv --transpose --lambda 1e-12 --output m.json")
    Path("new.csv").write_text("1,2,3\n10,20,30\n")
    done = remote.json("predict m.json new.csv")
    assert done["predictions"] == approx([11, 22, 33])
    assert "either way round" in done["warnings"][0]["text"]


def test_a_last_row_of_totals_draws_a_warning(remote, samples):
    samples[0].assign(Total=samples[0].sum(axis=1)).T.to_csv("summed.csv")
    assert "--skip-footer 1" in remote.run("solve summed.csv --transpose").stderr
    done = remote.json("solve summed.csv --transpose --skip-footer 1")
    assert done["coefficients"] == samples[1]["coefficients"]


def test_a_fault_is_placed_as_the_file_has_it(remote, samples):
    genes = samples[0].T.astype(object)
    genes.loc["gene5", "S2"] = "low"
    genes.to_csv("faulty.csv")
    assert 'column 4, row "gene5"' in remote.refusal("solve faulty.csv --transpose")


def test_matrices_are_transposed_too(remote, samples):
    rows, fit = samples
    turned = rows.drop(columns="y").to_numpy().T
    np.savetxt("y.txt", rows.y)
    np.save("x.npy", turned)
    np.savetxt("x.txt", turned)
    io.mmwrite("x.mtx", sparse.coo_matrix(turned))
    sparse.save_npz("x.npz", sparse.csr_matrix(turned))
    for name in ("x.npy", "x.txt", "x.mtx", "x.npz"):
        result = remote.json(f"solve {name} --labels y.txt --transpose")
        assert result["objective"] == approx(fit["objective"])


def test_a_table_of_many_blocks_keeps_each_cell(remote):
    values = np.random.default_rng(6).integers(0, 10**6, (900, 700))
    pd.DataFrame(values, [f"f{k}" for k in range(900)]).to_csv("large.csv")
    assert Path("large.csv").stat().st_size > 4 << 20
    found = remote.json("inspect large.csv --transpose")
    assert found["rows"] == 700
    assert [column["mean"] for column in found["columns"][1:]] == approx(values.mean(axis=1))
