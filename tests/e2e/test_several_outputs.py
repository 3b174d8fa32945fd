"""Classes, several responses and groups, from the flags to the files and the predictions."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from pytest import approx
from scipy.special import softmax

from problems import write_table
from routes import call, fit, send, upload, upload_rows

ROWS = 60
RNG = np.random.default_rng(0)
A = RNG.standard_normal((ROWS, 4))
Y = A @ RNG.standard_normal((4, 3)) + [1, 2, 3] + 0.3 * RNG.standard_normal((ROWS, 3))
KINDS = ["=sum", "Ash", "birch"]
KIND = np.array(KINDS)[np.argmax(A[:, :3] + RNG.gumbel(size=(ROWS, 3)), axis=1)]
FEATURES = dict(zip("abcd", A.T, strict=True))
RESPONSES = dict(zip("uvw", Y.T, strict=True))


def matrix_of(result):
    """The coefficients, with a column for each output, below the intercepts."""
    matrix = np.zeros((result["feature_count"], len(result["outputs"])))
    for entry in result["coefficients"]:
        matrix[entry["index"], entry["output"]] = entry["value"]
    return np.vstack([result["intercepts"], matrix])


def predictors(result):
    return np.c_[np.ones(ROWS), A] @ matrix_of(result)


def least_squares(y):
    return np.linalg.lstsq(np.c_[np.ones(ROWS), A], y, rcond=None)[0]


@pytest.fixture
def cli(remote):
    write_table("a.csv", FEATURES)
    write_table("kinds.csv", FEATURES | {"kind": KIND})
    write_table("all.csv", RESPONSES | FEATURES)
    return remote


def test_words_get_the_multinomial_loss_and_a_model_that_predicts_them(cli):
    result = cli.json("cv kinds.csv --count 8 --folds 3 --test kinds.csv --output m.json")
    assert (result["loss"], result["outputs"]) == ("multinomial", KINDS)
    assert "intercept" not in result
    assert result["support_size"] == len(result["coefficients"])
    assert json.loads(Path("m.json").read_text())["version"] == 2
    u = predictors(result)
    classes = [KINDS[k] for k in u.argmax(axis=1)]
    assert result["test_accuracy"] == approx(np.mean(classes == KIND))

    for model in ("m.json", result["job"]):
        assert cli.json(f"predict {model} a.csv") == {"predictions": classes}
        chances = cli.json(f"predict {model} kinds.csv --type probability")
        assert chances["columns"] == KINDS
        assert np.array(chances["predictions"]) == approx(softmax(u, axis=1))
    header, *lines = cli.run("predict m.json a.csv --type value").stdout.splitlines()
    assert header.split("\t") == KINDS
    assert np.loadtxt(lines) == approx(u)
    cli.run("predict m.json a.csv --type probability --output p.csv")
    assert Path("p.csv").read_text().startswith("'=sum,Ash,birch\n0.")


def test_summaries_and_tables_name_each_output(cli):
    text = cli.run("solve kinds.csv --lambda 0.01 --groups columns --output c.csv").stdout
    assert "classes =sum, Ash, birch" in text
    assert "12 coefficients, in 4 of 4 features" in text
    rows = list(csv.reader(Path("c.csv").read_text().splitlines()))
    assert rows[0] == ["index", "name", "output", "value"]
    assert [row[:3] for row in rows[3:5]] == [["", "(intercept)", "birch"], ["0", "a", "'=sum"]]
    cli.run("path all.csv --targets u,v,w --count 3 --output p.csv")
    assert Path("p.csv").read_text().startswith("lambda,index,name,output,value\n")
    assert "responses are u, v" in cli.run("compare all.csv --targets u,v --methods auto").stdout


def test_targets_keep_their_order_in_test_rows_and_predictions(cli):
    write_table("test.csv", FEATURES | {name: RESPONSES[name] for name in "vwu"})
    result = cli.json("solve all.csv --targets w,u,v --lambda 0 --test test.csv --output m.json")
    y = Y[:, [2, 0, 1]]
    assert result["outputs"] == ["w", "u", "v"]
    assert matrix_of(result) == approx(least_squares(y), abs=1e-6)
    assert result["test_mse"] == approx(np.sum((predictors(result) - y) ** 2) / ROWS)
    np.savetxt("bare.txt", A)
    for rows in ("all.csv", "a.csv", "bare.txt"):
        assert np.array(cli.json(f"predict m.json {rows}")["predictions"]) == approx(
            predictors(result)
        )


def test_a_matrix_of_labels_may_come_in_any_format(cli):
    order = np.arange(ROWS)[::-1]
    names = np.array([f"r{k}" for k in range(ROWS)])
    write_table("named.csv", {"": names} | FEATURES)
    write_table("y.csv", {"": names[order]} | {k: v[order] for k, v in RESPONSES.items()})
    np.savetxt("y.txt", Y)
    np.save("y.npy", Y)
    np.savez("y.npz", np.asfortranarray(Y))
    np.savez("both.npz", X=A, Y=Y)
    scipy.io.mmwrite("y.mtx", scipy.sparse.coo_matrix(Y), precision=17)
    stored = cli.id("upload named.csv --no-target")
    lines = [f"named.csv --labels y.{kind}" for kind in ("csv", "txt", "npy", "npz", "mtx")]
    lines += [f"{stored} --labels y.csv", f"{stored} --labels y.txt", "both.npz --target Y"]
    for line in lines:
        result = cli.json(f"solve {line} --lambda 0")
        assert result["outputs"] == (list("uvw") if "y.csv" in line else ["y0", "y1", "y2"])
        assert matrix_of(result) == approx(least_squares(Y), abs=1e-6), line


def test_a_list_that_wraps_is_still_one_list(cli):
    np.savetxt("wrapped.txt", Y[:, 0].reshape(-1, 4))
    np.savetxt("ones.txt", np.ones((ROWS // 3, 3)))
    result = cli.json("solve a.csv --labels wrapped.txt --weights ones.txt --lambda 0")
    assert result["intercept"] == approx(least_squares(Y)[0, 0])


def test_offsets_have_a_column_for_each_output_and_go_by_name(cli):
    offsets = RNG.standard_normal((ROWS, 3))
    write_table("o.csv", dict(zip("wvu", offsets.T[::-1], strict=True)))
    result = cli.json("solve all.csv --targets u,v,w --offset o.csv --lambda 0")
    assert matrix_of(result) == approx(least_squares(Y - offsets), abs=1e-6)
    predicted = cli.json(f"predict {result['job']} a.csv --offset o.csv")["predictions"]
    assert np.array(predicted) == approx(predictors(result) + offsets)
    assert cli.json(f"predict {result['job']} a.csv")["warnings"][0]["reason"] == "missing_offset"


def test_a_start_may_be_a_job_a_model_or_a_matrix(cli):
    line = "solve all.csv --targets w,v,u --lambda 0.1 --method pg --max-iterations 1 --tol 1e-6"
    first = cli.json("solve all.csv --targets u,v,w --lambda 0.1 --output m.json")
    for start in (first["job"], "m.json"):
        again = cli.json(f"{line} --init {start}")
        assert matrix_of(again) == approx(matrix_of(first)[:, ::-1], abs=1e-5)
    plain = cli.json("solve all.csv --targets w,v,u --lambda 0.1 --no-intercept")
    np.save("start.npy", matrix_of(plain)[1:])
    again = cli.json(f"{line} --no-intercept --init start.npy")
    assert again["objective"] == approx(plain["objective"])
    assert "has 3 outputs, but this one has 1" in cli.refusal(
        "solve kinds.csv --positive Ash --init m.json"
    )


def test_rows_that_lack_a_response_are_left_out_with_their_weights(cli):
    gappy = Y.copy()
    gappy[3, 1] = gappy[7, 2] = np.nan
    np.save("y.npy", gappy)
    write_table("w.csv", FEATURES | {"weight": np.ones(ROWS)})
    assert "y.npy row 4" in cli.refusal("solve w.csv --labels y.npy")
    result = cli.json("solve w.csv --labels y.npy --weights weight --missing drop --lambda 0")
    kept = np.isfinite(gappy).all(axis=1)
    expected = np.linalg.lstsq(np.c_[np.ones(ROWS), A][kept], Y[kept], rcond=None)[0]
    assert matrix_of(result) == approx(expected, abs=1e-6)


def test_several_responses_outlast_a_restart(cli, server):
    dataset = cli.json("upload all.csv --targets v,u --drop w")
    assert dataset["responses"] == ["v", "u"]
    server.kill()
    server.start()
    result = cli.json(f"solve {dataset['id']} --lambda 0")
    assert matrix_of(result) == approx(least_squares(Y[:, [1, 0]]), abs=1e-6)


def test_groups_may_be_given_by_feature_by_column_or_by_name(cli):
    write_table("g.csv", FEATURES | {"kind": KIND, "y": Y[:, 0]})
    files = {
        "features.txt": "0.5\n0.5\n7\n8\n9\n9\n9\n",
        "columns.txt": "p\np\nq\nr\ns\n",
        "names.csv": "feature,group\nb,p\nkind,s\na,p\n",
        "own.txt": "1 2 3 4 5",
        "short.txt": "1\n2\n3\n",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    objective = {
        name: cli.json(f"solve g.csv --groups {name} --lambda 0.02")["objective"]
        for name in [*list(files)[:4], "columns"]
    }
    assert objective["features.txt"] == objective["columns.txt"] == objective["names.csv"]
    assert objective["own.txt"] == objective["columns"] != objective["features.txt"]
    assert "3 labels, but the data has 7 features from 5 columns" in cli.refusal(
        "solve g.csv --groups short.txt"
    )
    lasso = cli.json("solve g.csv --lambda 0.02")
    mixed = cli.json(
        "solve g.csv --lambda 0.02 --groups columns --penalty sparse-group --l1-ratio 1"
    )
    assert (mixed["penalty"], mixed["l1_ratio"]) == ("sparse-group", 1)
    assert mixed["objective"] == approx(lasso["objective"])


def test_what_has_no_meaning_is_refused(cli):
    np.savetxt("two.txt", Y[:, :2])
    write_table("lone.csv", FEATURES | {"kind": [*KIND[:-1], "cedar"]})
    write_table("part.csv", FEATURES | {"u": Y[:, 0]})
    Path("commas.txt").write_text("1,5\n" * ROWS)
    for line, words in {
        "all.csv --targets u,v --loss poisson": "fits one response, but there are 2",
        "all.csv --targets u,1": 'names the column "u" twice',
        "all.csv --targets u,v --labels two.txt": "either --targets or --labels",
        "all.csv --targets u,v,w --test part.csv": '"v" is missing',
        "all.csv --targets u,v,w --offset two.txt": "one for each of the 3 outputs",
        "all.csv --weights two.txt": "has 2 columns, but must have one",
        "a.csv --labels commas.txt": "decimal commas, give it a header",
        "kinds.csv --targets a,kind": '"kind" has words',
        "kinds.csv --loss logistic": "--loss multinomial",
        "kinds.csv --test lone.csv": f"row {ROWS} has the label cedar",
        "lone.csv": f"row {ROWS}",
        "kinds.csv --penalty sparse-group": "--groups",
        "kinds.csv --groups columns --nonnegative": "--groups",
    }.items():
        assert words in cli.refusal(f"solve {line}"), line


def test_http_gives_the_output_of_each_coefficient(cli, server):
    dataset = upload(server, "a.csv", {"file": {"no_target": True}})
    labels = {"list": {"values": Y.T.ravel().tolist(), "columns": list("uvw")}}
    job = fit(server, dataset={"id": dataset["id"]}, labels=labels, path={"grid": {"count": 4}})
    report = cli.json(f"result {job['id']}")
    whole = call(server, f"GET /jobs/{job['id']}/result")
    assert whole["outputs"] == list("uvw")
    last = whole["solutions"][-1]
    assert last["coefficients"]["outputs"] == [entry["output"] for entry in report["coefficients"]]
    assert last["intercepts"] == report["intercepts"]

    shown = call(server, f"GET /jobs/{job['id']}/result?features=1")["solutions"][-2]
    largest = str(np.abs(matrix_of(report)[1:]).max(axis=1).argmax())
    assert shown["coefficients"]["indices"] == [largest] * 3
    assert shown["coefficients"]["outputs"] == [0, 1, 2]
    request = upload_rows(server, "a.csv", {"job_id": job["id"], "output": "OUTPUT_CSV"})
    assert send(server, "POST /predictions", request).startswith("u,v,w\n")
