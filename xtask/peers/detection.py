"""Runs cleanlab on the held-out probabilities of three tuned models, and on their mean."""

from collections.abc import Iterator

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


def candidates(family: str, rows: Array, labels: Array) -> Iterator[Array]:
    """The held-out probabilities of each model of the family that is tried."""
    if family == "forest":
        for leaf in (2, 5):
            forest = RandomForestClassifier(
                300, min_samples_leaf=leaf, oob_score=True, random_state=0
            )
            yield forest.fit(rows, labels).oob_decision_function_
        return
    if family == "logistic":
        strengths = (1e-4, 1e-3, 1e-2, 0.1, 1, 10)
        models = [LogisticRegression(C=strength, max_iter=200) for strength in strengths]
    else:
        metric = "cosine" if rows.shape[1] > 50 else "euclidean"
        models = [KNeighborsClassifier(count, metric=metric) for count in (5, 10, 20, 40)]
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    for centre, scale in scalings(rows):
        scaled = (rows - centre) / scale
        for model in models:
            yield cross_val_predict(model, scaled, labels, cv=folds, method="predict_proba")


def best_probabilities(family: str, rows: Array, labels: Array) -> Array:
    """Those of the candidate with the best Brier score on the given labels."""
    indicators = np.eye(labels.max() + 1)[labels]
    held_out = candidates(family, rows, labels)
    return min(held_out, key=lambda probabilities: np.square(probabilities - indicators).sum())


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
