import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import swlda
from swlda import SwLDA

TOPICS = {"plant": ["root", "leaf", "bark", "twig"], "machine": ["bolt", "valve", "gear", "pump"]}


def notes(count, seed):
    random = np.random.default_rng(seed)
    y = np.array(list(TOPICS) * (count // 2))
    body = [
        "the {} near the {} in round {}".format(
            *random.choice(TOPICS[topic], 2), random.integers(99)
        )
        for topic in y
    ]
    return pd.DataFrame({"mass": random.normal(size=count), "body": body}), y


def test_text_beside_numbers_survives_a_file_and_a_pickle(tmp_path):
    X, y = notes(80, 0)
    new, expected = notes(40, 1)
    model = clone(SwLDA(text=["body"], store_covariance=True)).fit(X, y)
    model.save(tmp_path / "model.json")
    assert model.text_ == ["body"]
    assert model.covariance_.shape == (model.n_features_in_,) * 2
    for found in (model, SwLDA.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        assert (found.predict(new[["body", "mass"]]) == expected).all()


def test_one_column_of_text_needs_no_argument():
    X, y = notes(80, 0)
    new, expected = notes(40, 1)
    for form in (lambda t: t[["body"]], lambda t: t["body"], lambda t: list(t["body"])):
        assert (SwLDA().fit(form(X), y).predict(form(new)) == expected).all()
    with pytest.raises(ValueError, match="text="):
        SwLDA().fit(X, y)


def test_the_analyses_take_text():
    X, y = notes(120, 0)
    X.loc[3, "mass"] = np.nan
    y[10] = "machine"
    options = {"text": "body", "missing": "drop"}
    assert swlda.audit(X, y, **options).suspicion.argmax() == 10
    assert swlda.Review(X, y, **options).next(1).tolist() == [10]
    assert swlda.evaluate(X, y, test=notes(40, 1), **options)[0].accuracy == 1
    assert "<bdi>valve</bdi>" in swlda.report(X, y, **options)
