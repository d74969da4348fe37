import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import rel_entr
from sklearn import config_context
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.feature_selection import SelectKBest
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from swlda import SwLDA


def expected_failures(estimator):
    reason = "a repeated row is its own neighbour in the graph and in held-out scores"
    weights_as_repeats = {
        f"check_sample_weight_equivalence_on_{kind}_data": reason for kind in ("dense", "sparse")
    }
    return {} if estimator.method == "lda" else weights_as_repeats


@pytest.mark.filterwarnings("ignore:held-out rows give no clear evidence")
@pytest.mark.filterwarnings("ignore:classes with only one row")
@parametrize_with_checks(
    [SwLDA("lda"), SwLDA("swlda-42"), SwLDA("adaptive"), SwLDA("adaptive-kernel")],
    expected_failed_checks=expected_failures,
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_lda_with_class_frequencies_equals_scikit_learn(wine):
    ours = SwLDA("lda", priors="empirical", store_covariance=True).fit(*wine)
    theirs = LinearDiscriminantAnalysis(solver="lsqr").fit(*wine)
    assert_allclose(ours.predict_proba(wine[0]), theirs.predict_proba(wine[0]), atol=1e-8)
    assert_allclose(ours.means_, theirs.means_)
    assert_allclose(ours.covariance_, theirs.covariance_)
    ratios = LinearDiscriminantAnalysis().fit(*wine).explained_variance_ratio_
    assert_allclose(ours.explained_variance_ratio_, ratios)


@pytest.mark.parametrize("rows", [130, 178], ids=["two classes", "three classes"])
def test_attributes_reproduce_the_outputs(wine, rows):
    X, y = (part.to_numpy()[:rows] for part in wine)
    model = SwLDA().fit(X, y)
    assert_allclose(model.decision_function(X), (X @ model.coef_.T + model.intercept_).squeeze())
    assert_allclose(model.transform(X), (X - model.xbar_) @ model.scalings_)


def test_n_components_narrows_only_the_projection(wine):
    narrow, full = (
        SwLDA(n_components=1).set_output(transform="pandas").fit(*wine),
        SwLDA().fit(*wine),
    )
    assert list(narrow.transform(wine[0]).columns) == ["swlda0"]
    assert_array_equal(narrow.predict_proba(wine[0]), full.predict_proba(wine[0]))


def test_a_wrong_label_is_pointed_out(wine):
    X, y = wine[0], wine[1].copy()
    y.iloc[3] = y.iloc[-1]
    model = SwLDA().fit(X, y)
    assert model.suspicion_.argmax() == 3
    assert (model.suggested_[3], model.reasons_[3]) == (y.iloc[0], "wrong label")
    assert model.weights_[3] < 0.2


def test_grid_search_in_processes_and_pickling(wine):
    grid = {"swlda__method": ["lda", "adaptive"], "swlda__shrinkage": [0.01, "auto"]}
    pipeline = make_pipeline(StandardScaler(), SwLDA())
    search = GridSearchCV(pipeline, grid, n_jobs=2, error_score="raise").fit(*wine)
    assert search.best_score_ > 0.95
    copy = pickle.loads(pickle.dumps(search))
    assert_array_equal(copy.predict_proba(wine[0]), search.predict_proba(wine[0]))


def test_memory_layout_and_precision_do_not_matter(wine):
    X, y = wine[0].to_numpy(np.float32), wine[1]
    expected = SwLDA().fit(np.ascontiguousarray(X, dtype=float), y).transform(X)
    for rows in [X, np.asfortranarray(X, dtype=float), np.repeat(X.astype(float), 2, 1)[:, ::2]]:
        assert_array_equal(SwLDA().fit(rows, y).transform(rows), expected)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "qda"}, "there is no method"),
        ({"n_components": 3}, "at most 2"),
        ({"n_components": -1}, "n_components"),
        ({"priors": [0.5, -0.1, 0.6]}, "prior number 1"),
        ({"priors": [0.5, 0.5]}, "2 given, but 3 needed"),
        ({"shrinkage": -1}, "shrinkage"),
        ({"shrinkage": float("nan")}, "finite"),
        ({"shrinkage": "oas"}, "shrinkage"),
        ({"graph": "tree"}, "graph"),
    ],
)
def test_bad_settings_are_value_errors(wine, settings, message):
    with pytest.raises(ValueError, match=message):
        SwLDA(**settings).fit(*wine)


def test_a_bad_value_is_named_by_place(wine):
    wine[0].iloc[4, 1] = np.nan
    with pytest.raises(ValueError, match="row 4, column 1 is NaN"):
        SwLDA().fit(*wine)


def test_a_ridge_is_in_the_covariance_as_in_scikit_learn(wine):
    ours = SwLDA(
        "lda", priors="empirical", shrinkage=0.25, standardize=False, store_covariance=True
    ).fit(*wine)
    theirs = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.2).fit(*wine)
    assert_allclose(ours.covariance_, theirs.covariance_)
    assert_allclose(ours.predict_proba(wine[0]), theirs.predict_proba(wine[0]), atol=1e-8)


def test_flat_data_and_noise_give_the_priors_with_a_warning():
    y = np.arange(200) % 4 == 0
    for X, message in [
        (np.ones((200, 3)), "no feature varies"),
        (np.random.default_rng(0).normal(size=(200, 3)), "no clear evidence"),
    ]:
        with pytest.warns(UserWarning, match=message):
            model = SwLDA().fit(X, y)
        assert rel_entr([0.75, 0.25], model.predict_proba(X)).sum(axis=1).mean() < 0.02


def test_groups_are_routed_to_the_fit(wine):
    X, y = (part.to_numpy().repeat(3, axis=0) for part in wine)
    X, groups = X + np.random.default_rng(0).normal(size=X.shape) * 1e-6, np.arange(len(y)) // 6
    with config_context(enable_metadata_routing=True):
        routed = make_pipeline(SwLDA().set_fit_request(groups=True)).fit(X, y, groups=groups)[-1]
    assert_array_equal(routed.suspicion_, SwLDA().fit(X, y, groups=groups).suspicion_)
    assert not np.allclose(routed.suspicion_, SwLDA().fit(X, y).suspicion_)


def test_selection_gives_a_mask_and_needs_only_those_columns(wine):
    X, y = wine
    model = SwLDA(select=3).fit(X, y)
    assert_array_equal(model.support_, SelectKBest(k=3).fit(X, y).get_support())
    assert_array_equal(model.predict_proba(X.loc[:, model.support_]), model.predict_proba(X))
    assert_allclose(model.decision_function(X), X @ model.coef_.T + model.intercept_)


def test_a_kernel_model_has_no_coefficients(wine):
    with pytest.raises(AttributeError, match="no meaning"):
        _ = SwLDA("adaptive-kernel").fit(*wine).coef_
