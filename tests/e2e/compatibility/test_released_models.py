"""The models that each release saved predict what they did, in both clients."""

import pickle

import pytest
from release import differences

import scnpg


def predictions(release):
    """Yields a model file, its rows, a type of prediction and what the release predicted."""
    for name, model in release.read("models").items():
        for kind, values in model["predictions"].items():
            yield release.folder / "models" / name, model["rows"], kind, values


def test_the_command_line_predicts_the_same(release, cli):
    for file, rows, kind, old in predictions(release):
        new = cli.json(f"predict '{file}' {rows} --missing mean --type {kind}")["predictions"]
        assert differences(old, new, 1e-12) == [], f"{file.name}, {kind}"


def test_python_predicts_the_same_also_after_saving_again(release, client):
    for file, rows, kind, old in predictions(release):
        scnpg.Model.load(file).save("again.json")
        for model in (file, "again.json"):
            new = client.predict(model, rows, type=kind, missing="mean").tolist()
            assert differences(old, new, 1e-12) == [], f"{file.name}, {kind}"


# scikit-learn warns of every pickle from another version of itself.
@pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")
def test_pickled_estimators_predict_the_same_and_have_their_parameters(release):
    for name, old in release.read("estimators").items():
        estimator = pickle.loads((release.folder / "models" / name).read_bytes())
        assert differences(old["predictions"], estimator.predict(old["rows"]).tolist(), 1e-12) == []
        assert estimator.get_params() == type(estimator)().get_params()
