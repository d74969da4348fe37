"""A user's program, written against release 0.1.0. Never edit it."""

import pickle
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline

import swlda
from swlda import Saliency, SwLDA, pse

HERE = Path(__file__).parent
table = pd.read_csv(HERE / "../../data/wine.csv")
X, y = table.iloc[:, :-1], table.iloc[:, -1]
PER_ROW = ["saliency_", "weights_", "suspicion_", "suggested_", "reasons_"]
FITTED = ["classes_", "priors_", "means_", "xbar_", "scalings_", "coef_", "intercept_"]
FITTED += ["explained_variance_ratio_", "shrinkage_", "n_features_in_", "feature_names_in_"]

assert isinstance(swlda.__version__, str)
for method in ["adaptive", "lda", "loog", "tang", "jarchi", "swlda-11", "swlda-42"]:
    model = SwLDA(method).fit(X, y)
    assert model.score(X, y) > 0.97
    assert all(len(getattr(model, name)) == 178 for name in PER_ROW)
    assert all(hasattr(model, name) for name in FITTED)
    assert_allclose(model.decision_function(X), X @ model.coef_.T + model.intercept_, atol=1e-8)
    assert_allclose(model.transform(X), (X - model.xbar_) @ model.scalings_, atol=1e-8)
    assert_allclose(np.exp(model.predict_log_proba(X)), model.predict_proba(X), atol=1e-12)

options = {"graph": "knn", "neighbors": 3, "kernel": "gaussian", "standardize": False}
options |= {"exact": True, "n_jobs": -1, "solver": "lsqr", "tol": 0.1, "store_covariance": True}
model = SwLDA("swlda-41", 1, [0.2, 0.5, 0.3], 0.1, **options).fit(X, y, np.ones(178))
assert options.items() <= clone(model).get_params().items()
assert model.covariance_.shape == (13, 13) and model.shrinkage_ == 0.1
assert list(model.get_feature_names_out()) == ["swlda0"]
assert SwLDA(priors="equal").fit_transform(X, y, sample_weight=np.ones(178)).shape == (178, 2)
with tempfile.TemporaryDirectory() as folder:
    model.save(Path(folder) / "model.json")
    assert_array_equal(SwLDA.load(f"{folder}/model.json").predict(X), model.predict(X))
assert cross_val_score(make_pipeline(SwLDA(n_components=2), SwLDA("lda")), X, y).mean() > 0.9
assert GridSearchCV(SwLDA(), {"shrinkage": [0.1, "auto"]}).fit(X, y).best_score_ > 0.9

wrong = y.copy()
wrong.iloc[3] = y.iloc[-1]
model = SwLDA().fit(X, wrong)
assert model.suspicion_.argmax() == 3
assert (model.suggested_[3], model.reasons_[3]) == (y.iloc[3], "wrong label")
try:
    SwLDA("qda").fit(X, y)
except ValueError:
    pass
else:
    raise AssertionError("an unknown method was accepted")

found = pse([[0, 0], [0, 1], [1, 0], [9, 9]], [0, 0, 0, 5], kernel="gaussian", exact=True)
assert isinstance(found, Saliency) and found.probabilities.argmin() == 3
assert not found.regularized and found.residual < 1e-9
assert pse(sparse.csr_matrix([[0, 1], [1, 0]]), [0, 1], graph="precomputed").probabilities[0] > 0.5

for name in ["adaptive", "shrunk-lda"]:
    saved = pd.read_csv(HERE / f"{name}.csv")
    pickled = pickle.loads((HERE / f"{name}.pickle").read_bytes())
    for model in [SwLDA.load(HERE / f"{name}.json"), pickled, pickle.loads(pickle.dumps(pickled))]:
        assert_array_equal(model.predict(X), saved["predicted"])
        assert_allclose(model.predict_proba(X), saved.iloc[:, 1:], atol=1e-9)
        assert all(hasattr(model, each) for each in FITTED) and "SwLDA" in repr(model)
        assert clone(model).fit(X, y).score(X, y) > 0.9
    assert all(len(getattr(pickled, each)) == 178 for each in PER_ROW)
