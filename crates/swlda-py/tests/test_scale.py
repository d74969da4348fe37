"""Batches, sparse input and export."""

import pickle

import numpy as np
import onnxruntime
import pytest
import skops.io
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from skl2onnx import to_onnx

from swlda import SwLDA


@pytest.mark.parametrize("shrinkage", [None, 0.2])
def test_partial_fit_equals_one_fit(wine, shrinkage):
    X, y = wine[0].to_numpy() + 1e7, wine[1].to_numpy()
    parts = SwLDA("lda", shrinkage=shrinkage, store_covariance=True)
    for start in range(0, 178, 40):
        parts = pickle.loads(pickle.dumps(parts)).partial_fit(
            X[start : start + 40], y[start : start + 40], classes=np.unique(y)
        )
        if start == 40:
            assert_array_equal(parts.predict_proba(X)[:, 2], 0)
    whole = SwLDA("lda", shrinkage=shrinkage, store_covariance=True).fit(X, y)
    assert_allclose(parts.predict_proba(X), whole.predict_proba(X), atol=1e-6)
    assert_allclose(parts.covariance_, whole.covariance_, rtol=1e-4)


def test_only_lda_offers_partial_fit():
    others = [SwLDA(), SwLDA("swlda-11"), SwLDA("lda", shrinkage="auto"), SwLDA("lda", select=2)]
    assert hasattr(SwLDA("lda"), "partial_fit") and not any(
        hasattr(each, "partial_fit") for each in others
    )


@pytest.mark.parametrize("layout", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_sparse_input_gives_the_dense_result(wine, layout):
    X, y = wine[0].where(wine[0] > wine[0].median(), 0).to_numpy(), wine[1]
    assert_array_equal(
        SwLDA().fit(layout(X), y).predict_proba(layout(X)), SwLDA().fit(X, y).predict_proba(X)
    )


@pytest.mark.parametrize("rows", [130, 178], ids=["two classes", "three classes"])
@pytest.mark.parametrize("model", [SwLDA(), SwLDA("swlda-42"), SwLDA(select=4)], ids=repr)
def test_onnx_predicts_as_the_model_does(wine, model, rows):
    X, y = wine[0].to_numpy(np.float32)[:rows], wine[1][:rows]
    session = onnxruntime.InferenceSession(to_onnx(model.fit(X, y), X[:1]).SerializeToString())
    labels, probabilities = session.run(None, {"X": X})
    if isinstance(probabilities, list):
        probabilities = [[row[label] for label in model.classes_] for row in probabilities]
    assert_array_equal(labels, model.predict(X))
    assert_allclose(probabilities, model.predict_proba(X), atol=1e-4)


@pytest.mark.parametrize("method", ["adaptive", "adaptive-kernel"])
def test_skops_keeps_the_model(wine, method):
    model = SwLDA(method).fit(*wine)
    saved = skops.io.dumps(model)
    copy = skops.io.loads(saved, trusted=[SwLDA])
    assert_array_equal(copy.typicality(wine[0]), model.typicality(wine[0]))
