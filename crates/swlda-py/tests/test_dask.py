"""Fits on the workers of a real cluster on this machine."""

import gc
import os
import pickle
import signal
import sys
from functools import partial

import cloudpickle
import dask
import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

import swlda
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
    is_called_wrong = (model.reasons_ == "wrong label").compute()
    assert (y != truth)[is_called_wrong].mean() > 0.95 and is_called_wrong[y != truth].mean() > 0.35
    is_doubted = (model.suspicion_ > np.log(2)).compute()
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


FEATURES = ["a", "b"]
unordered = pytest.mark.filterwarnings("ignore:Dask gives rows in no fixed order")


@pytest.fixture(scope="module")
def table():
    """The classes lie far apart, and a tenth of the rows are wild but have no weight."""
    random = np.random.default_rng(0)
    rows = 20_000
    label = random.integers(0, 2, rows)
    weight = random.uniform(1, 2, rows) * (random.random(rows) > 0.1)
    a = random.normal(size=rows) + np.where(weight > 0, 12 * label, 50 - 100 * label)
    columns = {"a": a, "b": random.normal(size=rows), "label": label, "weight": weight}
    return pd.DataFrame(columns).assign(
        uid=random.permutation(rows), site=random.integers(0, 40, rows)
    )


@pytest.fixture(params=["synchronous disk", "threads disk", "threads tasks", "cluster p2p"])
def method(request):
    """A way to shuffle, on a scheduler that has it."""
    scheduler, method = request.param.split()
    if scheduler == "cluster":
        scheduler = request.getfixturevalue("client")
    with dask.config.set(scheduler=scheduler):
        yield method


def reordered(table, step, method):
    whole = dask.dataframe.from_pandas(table, npartitions=4)
    if step != "merge":
        return getattr(whole, step)("site", shuffle_method=method)
    labels = dask.dataframe.from_pandas(table[["uid", "label"]][::-1], npartitions=3, sort=False)
    return whole.drop(columns="label").merge(labels, on="uid", shuffle_method=method)


def columns_of(frame):
    return frame[FEATURES], frame["label"], frame["weight"]


@unordered
@pytest.mark.parametrize("step", ["merge", "shuffle", "set_index"])
def test_shuffled_rows_keep_their_labels_and_weights(table, step, method):
    given = columns_of(reordered(table, step, method))
    model = SwLDA("lda").fit(*given)
    assert_allclose(model.means_, SwLDA("lda").fit(*columns_of(table)).means_)
    assert model.score(*given) == 1


@unordered
def test_every_pass_over_shuffled_rows_pairs_them(table, method):
    model = SwLDA(shrinkage=1e-4, store_covariance=True)
    model.fit(*columns_of(reordered(table, "merge", method)))
    assert_allclose(model.means_, [[0, 0], [12, 0]], atol=0.05)
    assert_allclose(model.covariance_, np.eye(2), atol=0.1)


@unordered
def test_shuffled_rows_that_are_gathered_keep_their_labels_weights_and_groups(table, method):
    few = table[:600]
    frame = reordered(few, "merge", method)
    model = SwLDA().fit(*columns_of(frame))
    assert_allclose(model.means_, [[0, 0], [12, 0]], atol=0.3)

    expected = SwLDA("lda").fit(*columns_of(few)).means_
    with pytest.warns(UserWarning, match="gathered into memory"):
        model = SwLDA("lda", missing="mean").fit(*columns_of(frame), groups=frame["site"])
    assert_allclose(model.means_, expected)
    X, y, weights = columns_of(frame)
    assert_allclose(SwLDA("lda").partial_fit(X, y, [0, 1], weights).means_, expected)
    assert_allclose(swlda.stats(X, y).eigenvalues, swlda.stats(*columns_of(few)[:2]).eigenvalues)


@unordered
def test_slices_of_one_array_of_shuffled_rows_stay_paired(table, method):
    values = reordered(table, "merge", method)[[*FEATURES, "label", "weight"]].values
    given = values[:, :2], values[:, 2], values[:, 3]
    model = SwLDA("lda").fit(*given)
    assert_allclose(model.means_, SwLDA("lda").fit(*columns_of(table)).means_)
    assert model.score(*given) == 1


@pytest.mark.parametrize("step", ["merge", "shuffle", "set_index"])
def test_values_that_are_shuffled_apart_are_refused(table, step, method):
    frame = reordered(table, step, method)
    X, y, _ = columns_of(frame)
    held = table["label"].to_numpy()
    # A shuffle by tasks repeats its order, so a program may rightly have relied on that.
    is_stable = method == "tasks"
    objects = (
        partial(pytest.warns, swlda.Caution) if is_stable else partial(pytest.raises, ValueError)
    )
    for given in [
        (X.values, y.values),
        (X.to_dask_array(), y),
        (X, held),
        (table[FEATURES], y),
        (X, y, held),
        (X, y, None, held),
    ]:
        with objects(match="cannot be paired.*persist"):
            SwLDA("lda").fit(*given)
    with objects(match="cannot be paired"):
        SwLDA("lda").fit(*columns_of(table)).score(X, held)


def test_results_for_single_rows_come_with_a_caution_if_the_rows_have_no_order(table, method):
    X, y, _ = columns_of(reordered(table[:300], "merge", method))
    plain = columns_of(table[:300])[:2]
    for use in [
        lambda: swlda.audit(X, y),
        lambda: swlda.Review(X, y),
        lambda: swlda.evaluate(X, y),
        lambda: swlda.evaluate(*plain, test=(X, y)),
        lambda: SwLDA().fit(X, y),
        lambda: SwLDA("lda").fit(*plain).predict(X),
    ]:
        with pytest.warns(swlda.Caution, match="cannot be matched.*persist"):
            use()


@pytest.mark.filterwarnings("error:Dask gives rows in no fixed order")
@pytest.mark.parametrize("remedy", ["persist", "unique index"])
def test_rows_whose_order_is_fixed_get_their_own_scores(table, remedy, method):
    if remedy == "persist":
        frame = reordered(table, "shuffle", method).persist()
    else:
        frame = dask.dataframe.from_pandas(table, npartitions=4)
        frame = frame.set_index("uid", shuffle_method=method)
    X, y, weights = columns_of(frame)
    held = frame.compute()
    model = SwLDA().fit(X, held["label"], weights)
    assert_array_equal(model.weights_.compute() > 0, held["weight"] > 0)
    assert_array_equal(model.suggested_.compute(), held["label"])
    assert_array_equal(model.predict(X) == y.compute(), held["weight"] > 0)


def test_a_random_step_is_run_once_for_all_columns_and_partitions_may_be_empty(table):
    frame = dask.dataframe.from_pandas(table.reset_index(names="place"), npartitions=4)
    frame = frame[frame["place"] >= 5_000].map_partitions(pd.DataFrame.sample, frac=1)
    with dask.config.set(scheduler="synchronous"):
        model = SwLDA("lda").fit(*columns_of(frame))
        assert model.score(*columns_of(frame)) == 1
    assert_allclose(model.means_, SwLDA("lda").fit(*columns_of(table[5_000:])).means_)


def test_an_audit_of_a_frame_has_its_index(table):
    few = table[:300].set_index("uid").sort_index()
    X, y, _ = columns_of(dask.dataframe.from_pandas(few, npartitions=3))
    found = swlda.audit(X, y).to_frame()
    pd.testing.assert_frame_equal(found, swlda.audit(*columns_of(few)[:2]).to_frame())
