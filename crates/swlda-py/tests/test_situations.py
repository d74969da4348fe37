"""Rare classes, skewed features and rows in time order, from Python and from the command."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import average_precision_score

import swlda
from swlda import SwLDA


def command(tmp_path, X, y, *arguments):
    pd.DataFrame(X).add_prefix("f").assign(label=y).to_csv(tmp_path / "t.csv", index=False)
    program = Path(sys.executable).with_name("swlda")
    done = subprocess.run(
        [program, *arguments], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def abundances():
    random = np.random.default_rng(0)
    y = np.arange(200) % 2
    level = 2 * random.normal(size=300) + 1.5 * random.normal(size=(200, 300))
    level[:, :30] += 1.5 * np.outer(y - 0.5, random.choice([-1, 1], 30))
    return np.array([random.multinomial(20000, p / p.sum()) for p in np.exp(level)]) / 20000, y


@pytest.fixture
def drift():
    X = np.random.default_rng(0).normal(size=(600, 20))
    for row in range(1, 600):
        X[row] = 0.95 * X[row - 1] + np.sqrt(1 - 0.95**2) * X[row]
    return X, np.arange(600) // 50 % 2


def test_proportions_get_a_note_and_gain_by_unskewing(abundances, tmp_path):
    assert "--unskew auto" in command(tmp_path, *abundances, "evaluate", "t.csv").stderr
    raw, unskewed = swlda.evaluate(*abundances, [SwLDA(), SwLDA(unskew="auto")])
    assert unskewed.accuracy > raw.accuracy + 0.08


def test_an_unskewed_model_is_kept_whole_and_is_not_linear(abundances, tmp_path):
    X, y = abundances
    model = SwLDA("lda", unskew=True).fit(X, y)
    assert model.unskewed_.any()
    assert not hasattr(model, "coef_") and not hasattr(model, "partial_fit")
    model.save(tmp_path / "m.json")
    loaded = SwLDA.load(tmp_path / "m.json")
    assert loaded.unskew == "yes"
    for other in loaded, pickle.loads(pickle.dumps(model)):
        np.testing.assert_array_equal(other.predict_proba(X), model.predict_proba(X))
    with pytest.raises(NotImplementedError, match="unskewed"):
        model.onnx_shape_calculator()


def test_drift_is_warned_of_until_stretches_are_held_out(drift, tmp_path):
    for analysis in swlda.evaluate, swlda.audit:
        with pytest.warns(swlda.Caution, match="contiguous=True"):
            analysis(*drift)
    accuracy = swlda.evaluate(*drift, contiguous=True)[0].accuracy
    assert accuracy < 0.65
    with pytest.raises(ValueError, match="not both"):
        swlda.evaluate(*drift, groups=np.arange(600) // 10, contiguous=True)
    assert "--contiguous" in command(tmp_path, *drift, "audit", "t.csv").stderr
    done = command(tmp_path, *drift, "evaluate", "t.csv", "--contiguous", "--json")
    assert json.loads(done.stdout)["results"][0]["accuracy"] == accuracy
    assert "warning" not in done.stderr


def test_a_hidden_class_is_named_and_ranked():
    y = (np.arange(1000) % 20 > 0).astype(int)
    X = np.random.default_rng(0).normal(size=(1000, 3)) + 0.4 * y[:, None]
    with pytest.warns(swlda.Caution, match='priors="equal"'):
        (found,) = swlda.evaluate(X, y)
    of_rare = np.where(found.predicted == 0, found.probability, 1 - found.probability)
    assert found.average_precision == pytest.approx(
        average_precision_score(y == 0, of_rare), abs=0.005
    )
    page = swlda.report(X, y)
    assert "--priors equal" in page and "false positive rate" in page


def test_a_plot_of_noise_comes_with_a_warning(tmp_path):
    noise = np.random.default_rng(0).normal(size=(30, 200)), np.arange(30) % 3
    command(tmp_path, *noise, "fit", "t.csv", "-o", "m.json")
    done = command(tmp_path, *noise, "transform", "m.json", "t.csv", "--plot", "p.svg")
    assert "no clear evidence" in done.stderr
