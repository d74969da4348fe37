"""A user's program, written against release 24093ea. Never edit it."""

import pickle
import tempfile
from pathlib import Path

import dask.array
import numpy as np
import onnxruntime
import pandas as pd
import skops.io
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from skl2onnx import to_onnx
from sklearn.base import clone

import swlda
from swlda import Audit, DiscriminantDisplay, Evaluation, Statistics, SwLDA

HERE = Path(__file__).parent
FITTED = ["classes_", "priors_", "xbar_", "explained_variance_ratio_", "shrinkage_", "support_"]
FITTED += ["selection_frequency_", "separates_", "n_features_in_"]
LINEAR = ["means_", "scalings_", "coef_", "intercept_"]
PER_ROW = ["saliency_", "weights_", "suspicion_", "suggested_", "reasons_"]


def read(name):
    table = pd.read_csv(HERE / name)
    return table.iloc[:, :-1], table.iloc[:, -1]


def unpickled(name):
    return pickle.loads((HERE / f"{name}.pickle").read_bytes())


def check_saved(name, rows):
    """The file, the pickle, and each of them saved again predict as they did."""
    saved = pd.read_csv(HERE / f"{name}.expected.csv")
    models = [SwLDA.load(HERE / f"{name}.json"), unpickled(name)]
    with tempfile.TemporaryDirectory() as folder:
        models[1].save(f"{folder}/again.json")
        models += [SwLDA.load(f"{folder}/again.json"), pickle.loads(pickle.dumps(models[0]))]
    for model in models:
        assert_array_equal(model.predict(rows), saved["predicted"])
        assert_allclose(model.predict_proba(rows), saved.iloc[:, 1:-1], rtol=0, atol=1e-9)
        assert_allclose(model.typicality(rows), saved["typicality"], rtol=0, atol=1e-9)
        assert model.transform(rows).shape == (len(rows), 2)
        assert all(hasattr(model, each) for each in FITTED) and "SwLDA" in repr(model)
        is_linear = model.method != "adaptive-kernel"
        assert all(hasattr(model, each) == is_linear for each in LINEAR)
    return models


def saved_models():
    new = read("blobs-new.csv")[0]
    check_saved("selected", new[["b", "e"]])
    for model in check_saved("selected", new):
        assert list(model.feature_names_in_[model.support_]) == ["b", "e"]
        assert model.select == 2 and model.coef_.shape == (3, 6)
    check_saved("straight", new)
    check_saved("curved", read("rings-new.csv")[0])
    for name, table in [("selected", "blobs"), ("straight", "blobs"), ("curved", "rings")]:
        X, y = read(f"{table}.csv")
        assert all(len(getattr(unpickled(name), each)) == len(y) for each in PER_ROW)
        assert clone(unpickled(name)).fit(X, y).score(X, y) > 0.85


def saved_models_of_the_command():
    """They fill gaps, and take their categories as indicators."""
    penguins = pd.read_csv(HERE / "penguins.csv")
    encoded = penguins.iloc[:, 2:6].copy()
    check_saved("fills", encoded)
    for column, level in [("island", "Dream"), ("island", "Torgersen"), ("sex", "male")]:
        indicator = (penguins[column] == level).astype(float)
        encoded[f"{column}={level}"] = indicator.where(penguins[column].notna())
    for name in ["categories", "combined"]:
        check_saved(name, encoded.to_numpy())
        for model in check_saved(name, encoded):
            assert list(model.feature_names_in_) == list(encoded.columns)
    check_saved("numbered", encoded.drop(columns="body_mass_g").to_numpy())
    model, whole = unpickled("categories"), encoded.dropna()
    assert_allclose(model.decision_function(whole), whole @ model.coef_.T + model.intercept_)


def batches():
    X, y = read("blobs.csv")
    whole = SwLDA("lda", shrinkage=0.1).fit(X, y)
    # This one was pickled before it had seen an oak.
    resumed, is_oak = unpickled("batches"), y == "oak"
    saved = pd.read_csv(HERE / "batches.expected.csv")
    assert_allclose(resumed.predict_proba(read("blobs-new.csv")[0]), saved, rtol=0, atol=1e-9)
    resumed.partial_fit(X[is_oak], y[is_oak])
    parts = SwLDA("lda", shrinkage=0.1).partial_fit(X[:20], y[:20], classes=np.unique(y))
    parts.partial_fit(X[20:], y[20:], sample_weight=np.ones(40))
    for model in [resumed, parts]:
        assert_allclose(model.predict_proba(X), whole.predict_proba(X), atol=1e-9)
    chunked = dask.array.from_array(X.to_numpy(), chunks=(25, 6))
    model = SwLDA("lda", shrinkage=0.1).fit(chunked, y.to_numpy())
    assert_allclose(model.predict_proba(X.to_numpy()), whole.predict_proba(X), atol=1e-9)


def fits():
    model = SwLDA(select=3, standardize="auto").fit(X, y, None, groups=GROUPS)
    assert model.support_.sum() == 3 and model.selection_frequency_.shape == (13,)
    assert model.separates_ and clone(model).get_params()["select"] == 3
    assert model.typicality(X).shape == (178,) and model.typicality(X * 50).max() < 0.05
    assert SwLDA("lda", select="auto").fit(X, y, None, GROUPS).score(X, y) > 0.9
    rings = read("rings.csv")
    assert SwLDA("adaptive-kernel").fit(*rings).score(*rings) > 0.9
    for rows in [sparse.csr_array(X.to_numpy()), X.to_numpy(np.float32)]:
        assert SwLDA().fit(rows, y).score(rows, y) > 0.95


def audits():
    wrong = y.copy()
    wrong.iloc[3] = y.iloc[-1]
    for found in [swlda.audit(X, wrong, GROUPS), swlda.audit(X=X, y=wrong, groups=None, n_jobs=1)]:
        assert isinstance(found, Audit) and found.separates and str(found) == found.summary
        assert found.suspicion.argmax() == 3 and found.confidence[3] < 0.5
        assert found.suggested[3] == y.iloc[3] and found.verdict[3] in ["wrong label", "doubtful"]
        assert len(found.verdict) == 178 and "" in found.verdict


def statistics():
    found = swlda.stats(X=X, y=y, n_jobs=1)
    assert isinstance(found, Statistics) and str(found) == found.summary and found.reasons == {}
    assert (found.rows, list(found.classes), found.features) == (178, sorted(set(y)), list(X))
    assert_allclose(found.eigenvalues, [9.081739, 4.128469], rtol=1e-6)
    assert_array_equal(found.degrees_of_freedom, [26, 12])
    by_function = [found.variance_shares, found.canonical_correlations, found.wilks_lambda]
    by_function += [found.chi_square, found.p_values, found.constants]
    assert all(each.shape == (2,) for each in by_function) and found.centroids.shape == (3, 2)
    by_feature = [found.raw_coefficients, found.standardized_coefficients, found.structure]
    assert all(each.shape == (13, 2) for each in by_feature)
    assert {"trace", "f", "degrees_of_freedom", "p"} <= set(found.pillai)
    assert {"m", "chi_square", "degrees_of_freedom", "p"} <= set(found.box_m)
    assert {"feature", "wilks_lambda", "f", "p", "adjusted_p"} <= set(found.feature_tests[0])
    wide = swlda.stats(X[::20], y[::20])
    assert wide.wilks_lambda is None and "functions" in wide.reasons


def evaluations():
    methods = ["lda", SwLDA("swlda-42", select=4)]
    options = {"groups": GROUPS, "folds": 3, "permutations": 9, "seed": 1, "n_jobs": 1}
    first, second = swlda.evaluate(X, y, methods, **options)
    assert isinstance(first, Evaluation) and str(first) == first.summary and first.method == "lda"
    assert first.interval[0] < first.accuracy <= first.interval[1] and first.chance == 71 / 178
    assert first.balanced_accuracy > 0.9 and first.log_loss > 0 and first.p_value == 0.1
    assert (first.auc, first.auc_interval, first.difference, first.selected) == (None,) * 4
    assert len(first.fold_accuracies) == len(first.recall) == 3 and first.confusion_cells is None
    assert np.trace(first.confusion) == (first.predicted == y).sum()
    assert first.probability.shape == (178,)
    assert_allclose(second.difference["value"], second.accuracy - first.accuracy, atol=1e-12)
    assert len(second.difference["interval"]) == 2
    assert second.selected[0]["feature"] in list(X) and second.selected[0]["frequency"] == 1
    (two,) = swlda.evaluate(X[:130], y[:130], methods="lda", folds="loo", seed=None)
    assert two.auc_interval[0] < two.auc and len(two.fold_accuracies) == 130
    (tested,) = swlda.evaluate(X[::2], y[::2], test=(X[1::2], y[1::2]))
    assert tested.method == "adaptive" and len(tested.predicted) == 89


def pages_and_plots():
    with tempfile.TemporaryDirectory() as folder:
        options = {"method": "lda", "groups": GROUPS, "folds": 3, "seed": None, "n_jobs": 1}
        path = Path(folder) / "page.html"
        page = swlda.report(X, y, path, title="Three wines", image_size=(13, 1), **options)
        assert "Three wines" in page and "<svg" in path.read_text(encoding="utf-8")
    assert "<svg" in swlda.report(*read("blobs.csv"), path=None, method=SwLDA("lda"))
    ax, model = Figure().subplots(), SwLDA("lda").fit(X, y)
    shown = DiscriminantDisplay.from_estimator(model, X, y, n_arrows=2, ax=ax, s=9)
    assert shown.ax_ is ax and shown.figure_ is ax.figure
    assert (len(shown.scatters_), len(shown.ellipses_), len(shown.arrows_)) == (3, 3, 2)
    names = ["projection", "labels", "ellipses", "arrows", "shares"]
    copy = DiscriminantDisplay(**{name: getattr(shown, name) for name in names})
    assert len(copy.plot(ax=Figure().subplots(), alpha=1).scatters_) == 3


def exports():
    rows = X.to_numpy(np.float32)
    model = SwLDA(select=4).fit(rows, y)
    assert callable(model.onnx_converter()) and callable(model.onnx_shape_calculator())
    plain = to_onnx(model, rows[:1])
    import swlda.onnx  # noqa: F401

    for exported in [plain, to_onnx(model, rows[:1], options={"zipmap": False})]:
        session = onnxruntime.InferenceSession(exported.SerializeToString())
        labels, probabilities = session.run(None, {"X": rows})
        assert_array_equal(labels, model.predict(rows))
    assert_allclose(probabilities, model.predict_proba(rows), atol=1e-4)
    copy = skops.io.loads(skops.io.dumps(model), trusted=[SwLDA])
    assert_array_equal(copy.typicality(rows), model.typicality(rows))


X, y = read("../../data/wine.csv")
GROUPS = np.arange(178) % 20

saved_models()
saved_models_of_the_command()
batches()
fits()
audits()
statistics()
evaluations()
pages_and_plots()
exports()
