"""Runs cleanlab on the held-out probabilities of three tuned models, and on their mean."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from cleanlab.filter import find_label_issues
from cleanlab.rank import get_label_quality_scores
from exchange import Array, Outcome, Question, serve
from scaling import scalings
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.neighbors import KNeighborsClassifier

FAMILIES = ("logistic", "forest", "neighbours")


def candidates(family: str, rows: Array) -> Iterator[tuple[Any, Array]]:
    """Each model of the family that is tried, with the rows as it takes them."""
    if family == "forest":
        yield RandomForestClassifier(200, random_state=0), rows
        return
    for centre, scale in scalings(rows):
        scaled = (rows - centre) / scale
        if family == "logistic":
            for strength in (1e-4, 1e-3, 1e-2, 0.1, 1, 10):
                yield LogisticRegression(C=strength, max_iter=200), scaled
        else:
            metric = "cosine" if rows.shape[1] > 50 else "euclidean"
            for count in (5, 10, 20, 40):
                yield KNeighborsClassifier(count, metric=metric), scaled


def best_probabilities(family: str, rows: Array, labels: Array) -> Array:
    """The held-out probabilities of the candidate with the best Brier score on the given labels."""
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    indicators = np.eye(labels.max() + 1)[labels]
    held_out: list[Array] = [
        cross_val_predict(model, scaled, labels, cv=folds, method="predict_proba")
        for model, scaled in candidates(family, rows)
    ]
    brier_scores = [np.square(probabilities - indicators).sum() for probabilities in held_out]
    return held_out[int(np.argmin(brier_scores))]


def outcome(model: str, labels: Array, held_out: Array) -> Outcome:
    return {
        "method": f"cleanlab, {model}",
        "flagged": find_label_issues(labels, held_out, n_jobs=1).tolist(),
        "rankings": [
            (-get_label_quality_scores(labels, held_out, method=ranking)).tolist()
            for ranking in ("self_confidence", "normalized_margin")
        ],
    }


def answer(question: Question) -> list[Outcome]:
    labels = np.unique(question.labels, return_inverse=True)[1]
    held_out = {family: best_probabilities(family, question.rows, labels) for family in FAMILIES}
    held_out["ensemble"] = np.mean(list(held_out.values()), axis=0)
    return [outcome(model, labels, probabilities) for model, probabilities in held_out.items()]


if __name__ == "__main__":
    serve(answer)
