"""What Python says of doubtful input: cautions, and errors for missing labels."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import swlda
from swlda import Caution, SwLDA

WORDS = ["a", "b"] * 10
ROWS = np.random.default_rng(0).normal(size=(20, 2)) + 5 * (np.arange(20) % 2)[:, None]


def with_gap(labels, gap):
    return [*labels[:5], gap, *labels[6:]]


MISSING_LABELS = {
    "NaN in a list": with_gap(WORDS, float("nan")),
    "None in a list": with_gap(WORDS, None),
    "NA in a list": with_gap(WORDS, pd.NA),
    "empty text": np.array(with_gap(WORDS, "")),
    "NaN among numbers": np.array(with_gap([0.0, 1.0] * 10, np.nan)),
    "NaT": np.array(with_gap(["2020", "2021"] * 10, "NaT"), dtype="datetime64[Y]"),
    "masked": np.ma.array([0, 1] * 10, mask=np.arange(20) == 5),
    "pandas string": pd.Series(with_gap(WORDS, None), dtype="string"),
    "pandas category": pd.Series(with_gap(WORDS, None), dtype="category"),
    "pandas integer": pd.Series(with_gap([0, 1] * 10, None), dtype="Int64"),
    "pandas boolean": pd.Series(with_gap([True, False] * 10, None), dtype="boolean"),
    "polars string": pl.Series(with_gap(WORDS, None)),
    "polars integer": pl.Series(with_gap([0, 1] * 10, None)),
}


@pytest.mark.parametrize("spelling", MISSING_LABELS)
def test_a_missing_label_is_a_value_error(spelling):
    for call in [
        SwLDA().fit,
        SwLDA(missing="drop").fit,
        lambda X, y: SwLDA("lda").partial_fit(X, y, classes=["a", "b"]),
        swlda.audit,
        swlda.stats,
        swlda.evaluate,
        swlda.report,
        lambda X, y: swlda.evaluate(X, WORDS, test=(X, y)),
    ]:
        with pytest.raises(ValueError, match="label of row 5 is missing"):
            call(ROWS, MISSING_LABELS[spelling])


def test_a_missing_group_is_a_value_error():
    with pytest.raises(ValueError, match="group of row 5 is missing"):
        swlda.audit(ROWS, WORDS, with_gap(list("abcde") * 4, float("nan")))


def cautions_of(call, *arguments, **options):
    with pytest.warns(Caution) as heard:
        call(*arguments, **options)
    assert {warning.filename for warning in heard} == {__file__}
    return [str(warning.message) for warning in heard]


def test_a_fit_gives_the_warnings_of_the_command_and_logs_its_notes(caplog):
    X = [[7, 0], [7, 1], [7, 5], [7, 6], [7, 12]]
    with caplog.at_level("INFO", logger="swlda"):
        heard = cautions_of(SwLDA("lda").fit, X, list("aabbc"))
    assert heard == ['classes with only one row: "c"']
    assert caplog.messages == [
        "dropped as constant: x0",
        "the class means have rank 1, so there are fewer components than the usual 2",
    ]


def test_the_analyses_give_the_cautions_of_the_command():
    X = np.random.default_rng(0).normal(size=(7, 3))
    X[1] = X[0]
    y = np.array(list("aaabbbc"))
    small, copies = cautions_of(swlda.evaluate, X, y, "lda", folds=3)
    assert small == 'classes with fewer rows than the 3 folds are absent from some: "c" (1 row)'
    assert copies.startswith("2 rows are exact copies") and copies.endswith("groups=")
    assert cautions_of(swlda.evaluate, X[:5], y[:5], "lda", test=(X[5:], y[5:])) == [
        'test classes that training lacks count as errors: "c"'
    ]
    assert cautions_of(swlda.report, ROWS, WORDS, method="lda", folds=21) == [
        "the report has no held-out accuracy: 21 folds need at least 21 rows, but there are 20"
    ]
    X[2] = np.nan
    groups, fills = cautions_of(swlda.stats, X, y, groups=np.arange(7) // 2, missing="mean")
    assert "p-values are too small" in groups and fills.endswith('missing="drop" does not')


def test_evaluate_weights_rows_as_the_command_does(wine, cli, tmp_path):
    X, y = wine
    weights = np.arange(len(y)) % 4
    X.assign(weight=weights, kind=y).to_csv(tmp_path / "table.csv", index=False)
    printed = cli("evaluate", tmp_path / "table.csv", "--weights", "weight", "-m", "lda", "--json")
    (ours,) = swlda.evaluate(X, y, "lda", sample_weight=weights)
    assert_allclose(ours.log_loss, json.loads(printed)["results"][0]["log_loss"])
    assert_array_equal(ours.rows, np.flatnonzero(weights))


def test_a_number_of_neighbours_chooses_the_nearest_neighbour_graph():
    def saliency(**options):
        # Saliency is uniform unless the classes overlap.
        return SwLDA("swlda-41", **options).fit(ROWS, sorted(WORDS)).saliency_

    def estimate(**options):
        return swlda.pse(ROWS, np.arange(20.0), **options).probabilities

    for scores in [saliency, estimate]:
        assert_array_equal(scores(neighbors=3), scores(graph="knn", neighbors=3))
        assert not np.allclose(scores(neighbors=3), scores())
