import json
import threading
import urllib.request

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import swlda


@pytest.fixture
def spoiled(wine):
    X, truth = wine
    return X, truth.mask(truth.index < 3, "cultivar_3"), truth.to_numpy()


def test_the_loop_finds_corrects_and_estimates(spoiled):
    X, y, truth = spoiled
    review = swlda.Review(X, y, random_state=0)
    rows = review.next(3)
    assert sorted(rows) == [0, 1, 2] and set(review.suggested[rows]) == {"cultivar_1"}
    review.record(rows, truth[rows])
    assert review.estimate().found == 3 and review.estimate().interval is None
    assert "no estimate" in str(review.estimate())

    rows = review.spot_check(50)
    review.record(rows, truth[rows])
    low, high = review.estimate().interval
    assert low == 0 and 3 < high < 14
    assert_array_equal(review.labels, truth)
    assert_array_equal(review.error_probability[:3], 1)
    assert_array_equal(review.weights[rows], 1)
    assert len(review.next(999)) == 125 and y[0] == "cultivar_3"
    assert swlda.SwLDA().fit(X, review.labels, sample_weight=review.weights).score(X, truth) > 0.98


def test_rows_keep_their_positions_when_some_are_left_out(spoiled):
    X, y, _ = spoiled
    review = swlda.Review(X.mask(np.outer(X.index == 0, X.columns == "hue")), y, missing="drop")
    assert sorted(review.next(2)) == [1, 2]
    review.drop(1)
    review.unsure([2])
    assert_array_equal(review.weights[:2], 0)
    review.undo([1])
    assert review.next(1) == [1] and review.estimate().unsure == 1
    with pytest.raises(ValueError, match="row 0"):
        review.drop([0])


@pytest.mark.parametrize(
    ("rows", "labels", "cause"),
    [
        ([178], ["cultivar_1"], "row 178"),
        ([-1], ["cultivar_1"], "row -1"),
        ([0.5], ["cultivar_1"], "positions"),
        ([0, 1], ["cultivar_1"], "2 needed"),
        ([0, 1], ["cultivar_1", "merlot"], "merlot"),
    ],
)
def test_a_bad_answer_records_nothing(spoiled, rows, labels, cause):
    review = swlda.Review(*spoiled[:2])
    with pytest.raises(ValueError, match=cause):
        review.record(rows, labels)
    assert review.estimate().checked == 0


def test_the_command_and_python_share_a_decisions_file(spoiled, cli, tmp_path):
    X, y, truth = spoiled
    table, decisions = tmp_path / "wine.csv", tmp_path / "d.csv"
    swlda.Review(X, y, decisions=decisions).record([0, 1, 2], truth[:3])
    X.assign(label=y)[::-1].to_csv(table, index=False)
    status = json.loads(cli("review", table, "--decisions", decisions, "--status", "--json"))
    assert status["found"] == 3
    assert_array_equal(swlda.Review(X[::-1], y[::-1], decisions=decisions).labels, truth[::-1])


def test_the_page_answers_into_the_review(spoiled, tmp_path, monkeypatch):
    def visit(address):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def act(**action):
            origin = {"Origin": address.rsplit("/", 2)[0]}
            request = urllib.request.Request(address + "act", json.dumps(action).encode(), origin)
            return json.load(opener.open(request))

        try:
            seen.append(act(action="spot_checks", period=0)["question"])
            act(action="drop", row=seen[0]["row"])
        finally:
            act(action="finish")

    seen = []
    monkeypatch.setattr(
        "webbrowser.open", lambda at: threading.Thread(None, visit, args=[at]).start()
    )
    review = swlda.Review(*spoiled[:2])
    review.serve(tmp_path / "d.csv", show={"note": [f"bottle {row}" for row in range(178)]})
    row = seen[0]["row"]
    assert seen[0]["card"]["texts"] == [["note", f"bottle {row}"]]
    assert review.weights[row] == 0 and ",drop," in (tmp_path / "d.csv").read_text()
