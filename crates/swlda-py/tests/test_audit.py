import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import swlda


@pytest.fixture
def trees():
    """T4 has the wrong label, T8 is an outlier, and T119 is a near copy of T2."""
    kinds = np.arange(120) % 3
    values = np.random.default_rng(0).normal(size=(120, 5))
    values[np.arange(120), kinds] += 7
    values[8, 4] = 80
    values[119] = values[2] + 1e-7
    kinds[4] = 0
    index = pd.Index([f"T{row}" for row in range(120)], name="tree")
    return pd.DataFrame(values, index), pd.Series(np.array(["ash", "elm", "oak"])[kinds], index)


def true_probabilities(X):
    return pd.DataFrame(0.1 + 0.7 * np.eye(3)[np.arange(120) % 3], X.index, ["ash", "elm", "oak"])


def test_audit_equals_the_command(wine, data_folder, cli, tmp_path):
    cli("audit", data_folder / "wine.csv", "--all-columns", "-o", tmp_path / "audit.csv")
    theirs, ours = pd.read_csv(tmp_path / "audit.csv", keep_default_na=False), swlda.audit(*wine)
    assert_allclose(ours.suspicion, theirs.suspicion, atol=1e-8)
    assert_allclose(ours.confidence, theirs.confidence, atol=1e-8)
    assert_allclose(ours.outlier_score, theirs.outlier_score, atol=1e-6)
    assert_array_equal(ours.verdict, theirs.verdict)
    assert_array_equal(ours.suggested, theirs.suggested)


def test_findings_carry_the_index_of_the_frame(trees):
    X, y = trees
    X.loc["T0", 0] = np.nan
    found = swlda.audit(X, y, missing="drop")
    frame = found.to_frame()
    assert frame.index.equals(X.index)
    assert frame.loc["T4", ["label", "suggested"]].tolist() == ["ash", "elm"]
    assert frame.verdict[frame.verdict != ""].to_dict() == {"T4": "wrong label", "T8": "outlier"}
    assert frame.first_copy.dropna().to_dict() == {"T2": "T2", "T119": "T2"}
    assert found.first_copy[119] == 2 and np.isnan(frame.suspicion["T0"])
    assert "T4" in str(found)
    assert swlda.audit(X[1:].to_numpy(), list(y[1:])).to_frame().index[3] == 3


def test_an_audit_that_was_pickled_without_the_later_fields_opens(trees):
    found = swlda.audit(*trees)
    for name in list(vars(found))[6:]:
        del vars(found)[name]
    frame = pickle.loads(pickle.dumps(found)).to_frame()
    assert frame.verdict[4] == "wrong label" and frame.outlier_score.isna().all()


def test_classes_that_are_alike_are_named():
    kinds = np.arange(400) % 4
    X = np.random.default_rng(1).normal(size=(400, 3)) + 8 * np.eye(3)[np.minimum(kinds, 2)]
    found = swlda.audit(X, np.array(["ash", "elm", "lime", "linden"])[kinds])
    assert found.alike_classes == (("lime", "linden"),)
    assert "lime and linden" in str(found)


def test_probabilities_are_matched_by_name(trees):
    given = true_probabilities(trees[0])
    in_order = swlda.audit(*trees, probabilities=given.to_numpy())
    assert in_order.probabilities_weight > 0.02
    for named in [given.iloc[:, ::-1], given.iloc[:, ::-1].add_prefix("p_")]:
        assert_array_equal(swlda.audit(*trees, probabilities=named).suspicion, in_order.suspicion)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda given: given[1:], "119 rows"),
        (lambda given: given[::-1], "another order"),
        (lambda given: given.to_numpy()[:, :2], "2 columns"),
        (lambda given: given.rename(columns={"oak": "fir"}), "oak"),
        (lambda given: np.log(given), "from 0 to 1"),
    ],
)
def test_probabilities_that_do_not_fit_are_refused(trees, spoil, cause):
    with pytest.raises(ValueError, match=cause):
        swlda.audit(*trees, probabilities=spoil(true_probabilities(trees[0])))
