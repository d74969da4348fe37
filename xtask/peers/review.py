"""Checks the rows that cleanlab doubts most, with and without refitting after each batch."""

from typing import Any

import numpy as np
from cleanlab.rank import get_label_quality_scores
from exchange import Array, Question, serve
from scaling import scalings
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_predict

ROUNDS = 15
STRENGTHS = (1e-4, 1e-3, 1e-2, 0.1, 1, 10)


def held_out(rows: Array, labels: Array, strength: float, classes: int) -> Array:
    model = LogisticRegression(C=strength, max_iter=200)
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    probabilities = np.zeros((len(labels), classes))
    found = cross_val_predict(model, rows, labels, cv=folds, method="predict_proba")
    probabilities[:, np.unique(labels)] = found
    return probabilities


def tuned(rows: Array, labels: Array, classes: int) -> tuple[Array, float]:
    """The scaled rows and the strength that have the best Brier score on the given labels."""
    scaled = [(rows - centre) / scale for centre, scale in scalings(rows)]
    indicators = np.eye(classes)[labels]
    return min(
        ((each, strength) for each in scaled for strength in STRENGTHS),
        key=lambda tried: np.square(
            held_out(tried[0], labels, tried[1], classes) - indicators
        ).sum(),
    )


def answer(question: Question) -> list[Any]:
    given, truth = question.labels, question.reference
    classes = max(given.max(), truth.max()) + 1
    rows, strength = tuned(question.rows, given, classes)
    errors = int(np.sum(given != truth))

    def share_found(rounds: int) -> float:
        is_checked = np.zeros(len(given), dtype=bool)
        for batch in np.diff(errors * np.arange(rounds + 1) // rounds):
            labels = np.where(is_checked, truth, given)
            quality = get_label_quality_scores(labels, held_out(rows, labels, strength, classes))
            is_checked[np.argsort(np.where(is_checked, np.inf, quality))[:batch]] = True
        return float(np.mean(given[is_checked] != truth[is_checked]))

    return [
        ("cleanlab's fixed list", share_found(1)),
        ("cleanlab, refitted after each batch", share_found(ROUNDS)),
    ]


if __name__ == "__main__":
    serve(answer)
