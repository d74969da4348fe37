"""Fits on the workers of a real cluster on this machine."""

import gc
import os
import pickle
import signal
import sys

import cloudpickle
import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

from swlda import SwLDA

ROWS = 40_000
CHUNK = 5_000


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {"host": "127.0.0.1", "dashboard_address": None}
    folder = tmp_path_factory.mktemp("cluster")
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, local_directory=folder, **options
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def noisy():
    """Rows, labels of which a fifth are wrong, and the right labels."""
    random = np.random.default_rng(0)
    truth = np.arange(ROWS) % 3
    X = random.normal(size=(ROWS, 6)) + 1.5 * random.normal(size=(3, 6))[truth]
    names = np.array(["ash", "elm", "oak"])
    return X, names[(truth + (random.random(ROWS) < 0.2)) % 3], names[truth]


def chunked(values):
    return dask.array.from_array(values, chunks=(CHUNK, 4)[: values.ndim])


def test_lda_equals_the_fit_in_memory_and_gives_typicality(client, wine):
    X, y = (part.to_numpy() for part in wine)
    model = SwLDA("lda").fit(dask.array.from_array(X, chunks=(40, 7)), y)
    whole = SwLDA("lda").fit(X, y)
    assert not hasattr(model, "weights_")
    assert_allclose(model.predict_proba(X), whole.predict_proba(X), atol=1e-10)
    assert_allclose(model.typicality(X), whole.typicality(X), atol=0.02)


def test_adaptive_resists_wrong_labels_and_leaves_the_scores_on_the_workers(client, noisy):
    X, y, truth = noisy
    model = SwLDA(store_covariance=True).fit(chunked(X), chunked(y))
    whole = SwLDA().fit(X, y)
    assert model.score(X, truth) > whole.score(X, truth) - 0.002
    assert isinstance(model.weights_, dask.array.Array)
    assert model.weights_.chunks == ((CHUNK,) * 8,)
    is_doubted = (model.reasons_ == "wrong label").compute()
    assert (y != truth)[is_doubted].mean() > 0.9 and is_doubted[y != truth].mean() > 0.5
    assert (model.suggested_ == truth).mean().compute() > (y == truth).mean() + 0.05
    assert_allclose(model.weights_[y == "elm"].mean().compute(), 1)

    weights = model.weights_.compute()
    residuals = X - model.means_[np.searchsorted(model.classes_, y)]
    pooled = np.cov(residuals.T, aweights=weights) / (1 + model.shrinkage_)
    off_diagonal = ~np.eye(6, dtype=bool)
    assert_allclose(model.covariance_[off_diagonal], pooled[off_diagonal], atol=1e-3)

    saved = pickle.dumps(model)
    assert len(saved) < X.nbytes / 20
    assert_array_equal(pickle.loads(saved).typicality(X[:50]), model.typicality(X[:50]))


def test_a_frame_gives_the_model_of_an_array_with_its_names(client, noisy):
    X, y, _ = noisy
    frame = pd.DataFrame(X, columns=list("abcdef"))
    parts = dask.dataframe.from_pandas(frame.assign(kind=y), npartitions=3)
    model = SwLDA().fit(parts.drop(columns="kind"), parts["kind"])
    assert list(model.feature_names_in_) == list("abcdef")
    expected = SwLDA().fit(chunked(X), y).predict_proba(X)
    assert_allclose(model.predict_proba(frame), expected, atol=1e-6)
    with pytest.raises(ValueError, match="same order"):
        model.predict(parts[list("fedcba")])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dtype", ["category", "Int64", "int32[pyarrow]"])
def test_a_folder_of_parquet_with_extension_types(client, noisy, dtype, tmp_path):
    X, y, _ = noisy
    codes = np.unique(y, return_inverse=True)[1]
    frame = pd.DataFrame(X, columns=list("abcdef")).astype({"b": "Float64"}).assign(kind=codes)
    dask.dataframe.from_pandas(frame, npartitions=8).to_parquet(tmp_path)
    parts = dask.dataframe.read_parquet(tmp_path)
    model = SwLDA().fit(parts.drop(columns="kind"), parts["kind"].astype(dtype))
    assert_array_equal(model.classes_, [0, 1, 2])
    expected = SwLDA().fit(chunked(X), codes)
    assert_array_equal(model.predict(frame.drop(columns="kind")), expected.predict(X))
    assert_array_equal(model.suggested_.compute(), expected.suggested_.compute())

    frame.loc[39_000, "b"] = pd.NA
    with pytest.raises(ValueError, match="row 39000"):
        SwLDA().fit(dask.dataframe.from_pandas(frame.drop(columns="kind"), npartitions=4), codes)


def test_the_scores_keep_the_persisted_rows_that_they_need(client, noisy):
    X, y, _ = noisy
    model = SwLDA().fit(dask.array.from_array(X + 1, chunks=(CHUNK, -1)).persist(), y)
    gc.collect()
    client.submit(int).result()
    assert_allclose(model.weights_.sum().compute(), ROWS)


def test_rows_of_no_weight_do_not_count_and_keep_their_labels(client, noisy):
    X, y, _ = noisy
    weights = (np.arange(ROWS) >= CHUNK + 10).astype(float)
    y = np.where(weights > 0, y, "fir")
    model = SwLDA().fit(chunked(X), y, sample_weight=weights)
    assert list(model.classes_) == ["ash", "elm", "oak"]
    suggested = model.suggested_.compute()
    assert_array_equal(suggested == "fir", weights == 0)
    assert_array_equal(model.weights_.compute() > 0, weights > 0)


def _die_in_the_second_pass(block, folder, block_id=None):
    """Kills the worker that reads one block for the second time."""
    if block_id == (5, 0):
        readings = len(list(folder.iterdir()))
        (folder / f"{readings}-{os.getpid()}").touch()
        if readings == 1:
            os.kill(os.getpid(), signal.SIGKILL)
    return block


def test_a_worker_that_is_killed_during_the_fit_changes_nothing(client, noisy, tmp_path):
    X, y, _ = noisy
    rows = dask.array.from_array(X, chunks=(CHUNK, -1))
    # The function goes by value, since the workers cannot import this module.
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    doomed = rows.map_blocks(_die_in_the_second_pass, tmp_path, meta=X[:0])
    model = SwLDA().fit(doomed, y)

    readers = [path.name.split("-")[1] for path in sorted(tmp_path.iterdir())]
    assert len(readers) >= 3 and readers[2] != readers[1]
    assert_array_equal(model.predict_proba(X), SwLDA().fit(rows, y).predict_proba(X))


def test_an_error_names_the_row_of_the_whole_table(client, noisy):
    X, y, _ = noisy
    X = X.copy()
    X[12_345, 2] = np.nan
    with pytest.raises(ValueError, match="row 12345"):
        SwLDA().fit(chunked(X), y)
    with pytest.raises(ValueError, match="component"):
        SwLDA(n_components=5).fit(chunked(noisy[0]), y)


def test_few_rows_are_fitted_in_memory_and_other_methods_warn(client, wine):
    X, y = (part.to_numpy() for part in wine)
    rows = dask.array.from_array(X, chunks=(40, 7))
    assert_array_equal(SwLDA().fit(rows, y).weights_, SwLDA().fit(X, y).weights_)
    with pytest.warns(UserWarning, match="gathered into memory"):
        assert SwLDA("swlda-42").fit(rows, y).score(X, y) > 0.95
