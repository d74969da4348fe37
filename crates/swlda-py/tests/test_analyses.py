import matplotlib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats as scipy_stats
from sklearn.datasets import load_iris
from sklearn.metrics import roc_auc_score
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats.multivariate import test_cov_oneway as box_m

import swlda


def test_iris_has_its_published_statistics():
    found = swlda.stats(*load_iris(return_X_y=True))
    assert_allclose(found.eigenvalues, [32.192, 0.285], atol=5e-4)
    assert_allclose(found.canonical_correlations, [0.985, 0.471], atol=5e-4)
    assert_allclose(found.wilks_lambda, [0.0234, 0.778], atol=5e-5)
    assert_allclose(found.chi_square, [546.115, 36.530], atol=5e-4)
    assert_allclose(found.box_m["m"], 146.663, atol=5e-4)
    assert "Wilks" in str(found)


def test_statistics_equal_independent_ones(wine):
    X, y = (part.to_numpy() for part in wine)
    found, (_, classes) = swlda.stats(X, y), np.unique(y, return_inverse=True)
    parts = [X[classes == at] for at in range(3)]
    design = np.column_stack([np.ones(len(X)), np.eye(3)[classes][:, 1:]])
    table = MANOVA(X, design).mv_test([("classes", np.eye(3)[1:])]).results["classes"]["stat"]
    assert_allclose(found.wilks_lambda[0], table.loc["Wilks' lambda", "Value"])
    pillai = [
        found.pillai["trace"],
        *found.pillai["degrees_of_freedom"],
        found.pillai["f"],
        found.pillai["p"],
    ]
    assert_allclose(pillai, table.loc["Pillai's trace"].astype(float), rtol=1e-6)
    box = box_m([np.cov(part.T) for part in parts], [len(part) for part in parts])
    assert_allclose(
        [found.box_m["chi_square"], found.box_m["p"]], [box.statistic_chi2, box.pvalue_chi2]
    )
    tests, expected = pd.DataFrame(found.feature_tests), scipy_stats.f_oneway(*parts)
    assert_allclose(tests.f, expected.statistic)
    assert_allclose(tests.adjusted_p, scipy_stats.false_discovery_control(expected.pvalue))

    residuals = X - np.array([part.mean(0) for part in parts])[classes]
    scores, deviations = residuals @ found.raw_coefficients, np.sqrt((residuals**2).sum(0) / 175)
    assert_allclose(scores.T @ scores / 175, np.eye(2), atol=1e-10)
    assert_allclose(found.structure, np.corrcoef(residuals.T, scores.T)[:13, 13:])
    assert_allclose(found.standardized_coefficients, found.raw_coefficients * deviations[:, None])
    assert_allclose(
        found.centroids, [part.mean(0) @ found.raw_coefficients + found.constants for part in parts]
    )


def test_evaluate_on_a_fixed_split_equals_a_fit(wine):
    X, y = wine[0].iloc[:130, 2:4], wine[1].iloc[:130]
    train, test = (X[::2], y[::2]), (X[1::2], y[1::2])
    found, other = swlda.evaluate(
        *train, ["lda", swlda.SwLDA(select=1)], test=test, permutations=19
    )
    model = swlda.SwLDA("lda").fit(*train)
    assert_array_equal(found.predicted, model.predict(test[0]))
    assert_allclose(found.auc, roc_auc_score(test[1], model.decision_function(test[0])))
    right = scipy_stats.binomtest(round(found.accuracy * 65), 65)
    assert_allclose(found.interval, right.proportion_ci(method="wilson"))
    assert found.p_value == 0.05
    assert other.difference["value"] == pytest.approx(other.accuracy - found.accuracy)


def test_the_report_and_the_plane_are_drawn(wine, tmp_path):
    page = swlda.report(*wine, tmp_path / "page.html")
    assert "can be told apart well" in page and (tmp_path / "page.html").read_text("utf-8") == page
    matplotlib.use("agg")
    display = swlda.DiscriminantDisplay.from_estimator(swlda.SwLDA().fit(*wine), *wine)
    assert sum(len(dots.get_offsets()) for dots in display.scatters_) == 178
    assert (len(display.ellipses_), len(display.arrows_)) == (3, 6)
    assert_allclose(
        display.arrows["proline"], np.corrcoef(wine[0].proline, display.projection.T)[0, 1:]
    )
