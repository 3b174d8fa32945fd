"""A model reads new rows as its training rows were read, and gives one answer for each."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

# In each training table, y = 2 a + 3 b.
PAIRS = [(1, 4), (2, 1), (3, 5), (4, 2), (5, 8), (9, 4)]
MEAN_OF_A = 4
EXACT = "--lambda 1e-13"


def text_of(header="a,b,y", scale=1, form="{},{},{}"):
    rows = [form.format(a * scale, b * scale, (2 * a + 3 * b) * scale) for a, b in PAIRS]
    return "\n".join([header, *rows, ""])


@pytest.fixture(params=["file", "job"])
def train(request, remote):
    """Fits a text, and returns a function that predicts from another."""

    def fit(text, flags=""):
        Path("train.txt").write_text(text)
        job = remote.json(f"solve train.txt {EXACT} {flags} --output m.json")["job"]

        def predict(rows, flags=""):
            Path("new.txt").write_text(rows)
            model = "m.json" if request.param == "file" else job
            return remote.json(f"predict {model} new.txt {flags}")["predictions"]

        return predict

    return fit


def test_missing_words_and_their_treatment(train):
    predict = train(text_of() + "-1,0,8\n", "--missing-words=-1,none --missing mean")
    assert predict("a,b\n-1.0,1\nNone,2\n") == approx([2 * MEAN_OF_A + 3, 2 * MEAN_OF_A + 6])
    assert predict("a,b\n-1,1\n", "--missing-words gone") == approx([1])


def test_the_decimal_mark(train, remote):
    predict = train(text_of("a;b;y", form="{},0;{},0;{},0"))
    assert predict("a;b\n1.500;2\n") == approx([3006])
    assert predict("a;b\n1,500;2\n") == approx([9])
    # A file that shows another mark, or another delimiter, comes from another program.
    assert predict("a;b\n1.500;0.5\n") == approx([4.5])
    assert predict("a,b\n1.500,2\n") == approx([9])
    Path("test.txt").write_text("a;b;y\n1.500;2;3.006\n")
    assert remote.json(f"solve train.txt {EXACT} --test test.txt")["test_mse"] < 1e-9


def test_a_header_that_had_to_be_declared(train):
    text = text_of("3,6,21")
    assert train(text, "--header")(text) == approx([2 * a + 3 * b for a, b in PAIRS])


def test_the_lines_above_and_below(train):
    text = "1,1,1\n" + text_of() + "0,0\n"
    predict = train(text, "--skip-lines 1 --skip-footer 1")
    assert predict(text) == approx([2 * a + 3 * b for a, b in PAIRS])
    assert predict("a,b\n1,1\n2,2\n") == approx([5, 10])


def test_a_row_of_totals_is_left_out_only_where_there_is_one(train, remote):
    text = text_of() + "24,24,120\n"
    predict = train(text, "--skip-footer 1")
    assert len(predict(text)) == len(predict(text_of())) == len(PAIRS)
    Path("train.txt").write_text("9,9,9\n" + text)
    Path("test.txt").write_text("a,b,y\n1,1,5\n2,2,12\n")
    line = f"solve train.txt {EXACT} --skip-lines 1 --skip-footer 1 --test test.txt"
    assert remote.json(line)["test_mse"] == approx(2)


@pytest.mark.parametrize(
    "rows", ["Aruba,,\nChad,1,2\nPeru,2,2\n", "n,a,b\nx,1,2\ny,2,2\nLot: 9,,\n"]
)
def test_a_row_that_may_be_a_title_or_a_footer_is_not_lost_in_silence(train, remote, rows):
    train(text_of("n,a,b,y", form="p,{},{},{}"), "--drop n --missing mean")
    Path("new.txt").write_text(rows)
    assert "passed over 1 line" in remote.json("predict m.json new.txt")["warnings"][0]["text"]


def test_a_row_of_gaps_gets_a_prediction_or_an_error(train, remote):
    predict = train(text_of())
    assert predict("a,b\n,\n1,1\n,\n", "--missing mean") == approx([20, 5, 20])
    Path("new.txt").write_text("a,b\n1,1\n,\n2,2\n")
    message = remote.refusal("predict m.json new.txt")
    assert "line 3" in message
    assert "--missing drop" not in message


def test_levels_that_are_numbers_match_by_value(train):
    predict = train("ward,y\n10,1\n20,5\n30,2\n10,1\n20,5\n30,2\n", "--categorical ward")
    assert predict("ward\n20.0\n3e1\n10\n") == approx([5, 2, 1])


def test_row_names_may_come_or_go_where_columns_are_matched_by_position(train):
    predict = train("".join(f"{k or ''},{row}\n" for k, row in enumerate(text_of().split())))
    for rows in ("7,0.5,1,0\n3,2,2,0\n", "7,0.5,1\n3,2,2\n", "0.5,1,0\n2,2,0\n", "0.5,1\n2,2\n"):
        assert predict(rows) == approx([4, 10])
    assert predict("1,1,0\n2,2,0\n", "--no-row-names") == approx([5, 10])
    predict = train(text_of(header="").strip())
    assert predict(",u,v\n7,0.5,1\n3,2,2\n") == approx([4, 10])


def test_the_means_of_a_matrix(remote):
    np.save("x.npy", np.array(PAIRS, float))
    np.save("y.npy", np.array(PAIRS) @ [2, 3])
    np.save("new.npy", [[np.nan, 1], [100, 1]])
    np.save("new-y.npy", [2 * MEAN_OF_A + 3, 203])
    test = "--test new.npy --test-labels new-y.npy --missing mean"
    result = remote.json(f"solve x.npy --labels y.npy {EXACT} {test} --output m.json")
    assert result["test_mse"] < 1e-9
    for model in ("m.json", result["job"]):
        done = remote.json(f"predict {model} new.npy --missing mean")
        assert done == {"predictions": approx([2 * MEAN_OF_A + 3, 203])}


def test_where_a_model_came_from(remote):
    Path("d.csv").write_text(text_of())
    remote.run("solve d.csv --penalty scad --output m.json")
    origin = json.loads(Path("m.json").read_text())["origin"]
    assert (origin["dataset_name"], origin["response"]) == ("d.csv", "y")
    assert origin["dataset_id"] == remote.json("datasets")[0]["id"]
    assert origin["problem"]["penalty"] == {"scad": {"gamma": 3.7}}
    assert origin["version"] == remote.json("status")["version"]


def test_test_labels_that_training_lacked_are_named(remote):
    Path("d.csv").write_text("x,y\n1,cat\n2,dog\n3,cat\n4,fox\n5,dog\n")
    Path("test.csv").write_text("x,y\n1,kitten\n2,dog\n")
    (warning,) = remote.json("solve d.csv --positive dog --test test.csv")["warnings"]
    assert warning["reason"] == "unknown_labels"
    assert "kitten" in warning["text"]


class TestOffsets:
    @pytest.fixture(autouse=True)
    def claims(self, remote):
        random = np.random.default_rng(3)
        self.rows = pd.DataFrame({"log_years": random.uniform(1, 4, 50), "age": random.random(50)})
        self.rows["claims"] = random.poisson(np.exp(self.rows.log_years + self.rows.age - 1))
        self.rows.to_csv("d.csv", index=False)
        self.rows[["age", "claims"]].to_csv("bare.csv", index=False)
        self.fit = "solve d.csv --loss poisson --offset log_years"
        self.result = remote.json(f"{self.fit} --test d.csv --output m.json")
        (slope,) = self.result["coefficients"]
        self.rates = np.exp(self.result["intercept"] + slope["value"] * self.rows.age.to_numpy())
        self.counts = self.rates * np.exp(self.rows.log_years.to_numpy())

    def test_the_column_is_applied_where_it_is_present(self, remote):
        assert self.result["test_mse"] == approx(np.mean((self.counts - self.rows.claims) ** 2))
        for model in ("m.json", self.result["job"]):
            for data in ("d.csv", remote.id("upload d.csv")):
                done = remote.json(f"predict {model} {data}")
                assert done == {"predictions": approx(self.counts)}

    def test_its_absence_draws_a_warning(self, remote):
        done = remote.run("predict m.json bare.csv")
        assert [float(line) for line in done.stdout.split()] == approx(self.rates)
        assert all(word in done.stderr for word in ("log_years", "--offset", "--no-offset"))
        (warning,) = remote.json(f"{self.fit} --test bare.csv")["warnings"]
        assert warning["reason"] == "missing_offset"

    def test_it_can_be_replaced_or_left_out(self, remote):
        np.savetxt("twice.txt", np.full(50, np.log(2)))
        for flags, factor in {"--offset twice.txt": 2, "--no-offset": 1}.items():
            for data in ("d.csv", "bare.csv"):
                done = remote.json(f"predict m.json {data} {flags}")
                assert done == {"predictions": approx(factor * self.rates)}
        assert "--no-offset" in remote.refusal(
            "predict m.json d.csv --offset twice.txt --no-offset"
        )

    def test_a_gap_in_it_is_never_filled(self, remote):
        self.rows.assign(log_years=self.rows.log_years.shift()).to_csv("gap.csv", index=False)
        assert "--no-offset" in remote.refusal("predict m.json gap.csv --missing mean")

    def test_a_model_without_an_origin_predicts_rates(self, remote):
        model = json.loads(Path("m.json").read_text())
        del model["origin"]
        Path("old.json").write_text(json.dumps(model))
        assert remote.json("predict old.json d.csv") == {"predictions": approx(self.rates)}
