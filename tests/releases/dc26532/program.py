"""A user's program, written against release dc26532. Never edit it. Run it in an empty folder."""

import _thread
import contextlib
import io
import json
import pickle
import shutil
import signal
import threading
import warnings
from pathlib import Path

import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
import polars as pl
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from sklearn.base import clone

import swlda
from swlda import Caution, Estimate, Review, SwLDA

HERE = Path(__file__).parent
NUMBERS = ["east", "north", "mass"]
TABLE = {"missing": "mean", "categories": ["soil"], "text": "note"}


def read(name, **options):
    table = pd.read_csv(HERE / name, **options)
    return table.iloc[:, :-1], table.iloc[:, -1]


class Contents(pickle.Unpickler):
    """Gives what a pickle holds, without the estimator's own code."""

    def find_class(self, module, name):
        return type(name, (), {}) if name == "SwLDA" else super().find_class(module, name)


def assert_kept(old, new):
    """`new` has each value of `old`, and may have more."""
    if isinstance(old, dict):
        for key in old.keys() - {"format_version"}:
            assert_kept(old[key], new[key])
    else:
        assert old == new


def unpickled(name):
    """The estimator has each parameter and attribute that was pickled, and its whole model."""
    saved = (HERE / f"{name}.pickle").read_bytes()
    model, contents = pickle.loads(saved), vars(Contents(io.BytesIO(saved)).load())
    for key, value in contents.items():
        if not key.startswith("_"):
            assert_equal(getattr(model, key), value, err_msg=f"{name}: {key}")
    model.save("again.json")
    assert_kept(json.loads(contents["_model"]), json.loads(Path("again.json").read_bytes()))
    return model


def check_saved(name, columns, tolerance):
    """The file, the pickle, and each of them saved again predict as they did."""
    rows, saved = read("plants-new.csv")[0][columns], pd.read_csv(HERE / f"{name}.expected.csv")
    models = [SwLDA.load(HERE / f"{name}.json"), unpickled(name)]
    models[1].save("again.json")
    models += [SwLDA.load("again.json"), pickle.loads(pickle.dumps(models[0]))]
    for model in models:
        assert_array_equal(model.predict(rows), saved["predicted"])
        assert_allclose(model.predict_proba(rows), saved.iloc[:, 1:-1], rtol=0, atol=tolerance)
        assert_allclose(model.typicality(rows), saved["typicality"], rtol=0, atol=tolerance)
        assert model.transform(rows).shape == (12, len(model.get_feature_names_out())) == (12, 2)
    return models


def saved_models():
    check_saved("passes", NUMBERS, 1e-9)
    for model in check_saved("unskewed", NUMBERS, 1e-9):
        assert list(model.unskewed_) == [False, False, True]
    # The features of text are summed in 32 bits.
    for model in check_saved("text", ["note"], 1e-5):
        assert model.text_ == ["note"] and model.coef_.shape == (3, 9)
        assert list(model.predict(["a grey key", "the acorn cup"])) == ["ash", "oak"]
    for model in check_saved("combined", list(PLANTS), 1e-5):
        assert model.categories_ == {"soil": ["clay", "loam", "sand"]}
        assert (model.n_features_in_, model.support_.sum(), model.unskewed_.sum()) == (15, 12, 1)
    assert clone(unpickled("combined")).fit(PLANTS, KINDS).score(PLANTS, KINDS) > 0.8

    # This one was pickled halfway through the plants.
    rows = PLANTS[NUMBERS]
    resumed = unpickled("batches").partial_fit(rows[30:], KINDS[30:])
    whole = SwLDA("lda", shrinkage=0.1).fit(rows, KINDS)
    assert_allclose(resumed.predict_proba(rows), whole.predict_proba(rows), atol=1e-9)


def saved_decisions():
    X, y = read("reviewed.csv", index_col="tag")
    review = Review(X, y, decisions=shutil.copy(HERE / "decisions.csv", "saved.csv"), **TABLE)
    found = review.estimate()
    assert (found.checked, found.found, found.dropped) == (16, 7, 3)
    assert (found.unsure, found.spot_checks) == (4, 4) and found.remaining is not None
    corrected = {row: review.labels[row] for row in np.flatnonzero(review.labels != y)}
    assert corrected == {0: "-ve", 2: "épicéa", 4: "drop", 44: "drop"}
    assert all(review.weights[[5, 9, 30]] == 0) and all(review.weights[[1, 3, 11, 13, 35]] == 1)


def tables():
    model = SwLDA(unskew=True, **TABLE).fit(PLANTS, KINDS)
    assert model.score(PLANTS, KINDS) > 0.8 and model.unskewed_[2] and model.text_ == ["note"]
    assert list(model.feature_names_in_[4:7]) == ["soil=loam", "soil=sand", "note[0]"]
    assert_array_equal(model.predict(pl.read_csv(HERE / "plants.csv")), model.predict(PLANTS))
    plain = PLANTS.drop(columns="note")
    model = SwLDA(missing="drop", categories="all", unskew="no").fit(plain, KINDS)
    assert all(model.weights_[plain["girth"].isna()] == 0) and not model.unskewed_.any()
    model = SwLDA("lda", missing="mean", categories=[4], text=[5], unskew="auto")
    assert model.fit(PLANTS.to_numpy(), KINDS).score(PLANTS.to_numpy(), KINDS) > 0.8
    texts = [f"the {word} in round {at}" for at in range(20) for word in ("leaf", "bolt")]
    model = SwLDA().fit(texts, ["plant", "machine"] * 20)
    assert list(model.predict(["a leaf", "two bolts"])) == ["plant", "machine"]


def analyses():
    assert len(swlda.audit(PLANTS, KINDS, contiguous=True, **TABLE).verdict) == 60
    options = {"sample_weight": np.ones(60), "folds": 2, "contiguous": True}
    assert "<svg" in swlda.report(PLANTS, KINDS, method="lda", **options, **TABLE)
    (result,) = swlda.evaluate(PLANTS, KINDS, "lda", **options, **TABLE | {"missing": "drop"})
    assert sorted(result.rows) == list(np.flatnonzero(PLANTS["girth"].notna()))
    assert result.accuracy > 0.5
    assert swlda.evaluate(X[:130], y[:130], "lda")[0].average_precision > 0.9
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert swlda.stats(PLANTS, KINDS, groups=np.arange(60) // 6, **TABLE).rows == 60
    assert issubclass(Caution, UserWarning) and any(each.category is Caution for each in caught)


def audits():
    rows = X.rename(index=lambda row: f"b{row}")
    rows.iloc[1], rows.iloc[177] = rows.iloc[0], rows.iloc[177] * 30
    found = swlda.audit(rows, WRONG, probabilities=HELD_OUT)
    assert found.verdict[3] != "" and found.outlier_score[177] > 0 and found.first_copy[1] == 0
    assert found.probabilities_weight is not None and len(found.alike_classes) == 0
    assert_array_equal(found.label, WRONG)
    frame = found.to_frame()
    assert list(frame.index) == list(found.index) == list(rows.index)
    assert {"label", "suspicion", "confidence", "suggested", "verdict"} <= set(frame)
    assert frame["first_copy"]["b1"] == "b0" and frame["outlier_score"]["b177"] > 0


def reviews():
    options = {"probabilities": HELD_OUT, "random_state": 1, "n_jobs": 1}
    review = Review(X, WRONG, np.arange(178) % 20, decisions="answers.csv", **options)
    assert 3 in review.next(count=10) and len(review.next()) == 1
    assert review.suggested[3] == y[3] and review.error_probability[3] > 0.2
    review.record(rows=[3], labels=[y[3]])
    review.drop(rows=[4, 6])
    review.unsure(rows=5)
    review.undo(rows=[6])
    rows = review.spot_check(count=40)
    review.record(rows, y[rows])
    for found in [review.estimate(), Review(X=X, y=WRONG, decisions="answers.csv").estimate()]:
        assert isinstance(found, Estimate) and str(found) == found.summary
        assert (found.checked, found.found, found.dropped, found.spot_checks) == (43, 2, 1, 40)
        assert found.remaining < 20 and found.interval[0] <= found.interval[1] < 80
    assert_array_equal(review.labels, y)
    assert SwLDA().fit(X, review.labels, sample_weight=review.weights).score(X, y) > 0.9


class Impatient(io.StringIO):
    """Presses Ctrl-C soon after the page's address is printed."""

    def write(self, text):
        if "http://127.0.0.1:" in text:
            threading.Timer(0.2, _thread.interrupt_main).start()
        return super().write(text)


def pages():
    # A process that was started in the background ignores Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    review, options = Review(X, WRONG), {"image_size": (13, 1), "port": 0, "open_browser": False}
    with contextlib.redirect_stdout(Impatient()) as printed, contextlib.suppress(KeyboardInterrupt):
        review.serve(decisions="page.csv", show={"truth": y}, **options)
    assert "http://127.0.0.1:" in printed.getvalue()
    review.drop([0])
    assert "drop" in Path("page.csv").read_text(encoding="utf-8")


def fits_on_dask():
    truth = np.arange(20_000) % 2
    values = np.random.default_rng(0).normal(size=(20_000, 2)) + 8 * truth[:, None]
    labels = np.r_[1, truth[1:]]
    rows = dask.array.from_array(values, chunks=(5000, 2))
    model = SwLDA().fit(rows, dask.array.from_array(labels, chunks=5000))
    assert model.reasons_[0].compute() != "" and model.weights_.chunks == rows.chunks[:1]
    predicted = rows.map_blocks(model.predict, drop_axis=1, dtype=model.classes_.dtype)
    assert (predicted.compute() == truth).mean() > 0.99
    frame = dask.dataframe.from_pandas(X, npartitions=3)
    parts, whole = SwLDA("lda").fit(frame, y), SwLDA("lda").fit(X, y)
    assert_allclose(parts.predict_proba(X), whole.predict_proba(X), atol=1e-9)
    assert parts.typicality(X).shape == (178,)


PLANTS, KINDS = read("plants.csv")
X, y = read("../../data/wine.csv")
X, y = X.astype(float), y.to_numpy(str)
# The fourth wine has a wrong label, which another model knows.
WRONG = np.where(np.arange(178) == 3, y[-1], y)
HELD_OUT = 0.1 + 0.7 * (y[:, None] == np.unique(y))

saved_models()
saved_decisions()
tables()
analyses()
audits()
reviews()
pages()
fits_on_dask()
