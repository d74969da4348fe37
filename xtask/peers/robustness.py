"""Runs scikit-learn and cleanlab on one split: robustness.py FOLDER CONDITION."""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from cleanlab.filter import find_label_issues
from cleanlab.rank import get_label_quality_scores
from exchange import Array, answer, load
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedKFold, cross_val_predict

SHRUNK = {"solver": "lsqr", "shrinkage": "auto"}


def clean(rows: Array, labels: Array) -> tuple[Array, list[float] | None]:
    """The rows that cleanlab keeps, and how much it doubts each."""
    classes = np.unique(labels, return_inverse=True)[1]
    folds = min(5, np.bincount(classes).min())
    if folds < 2:
        return np.ones(len(labels), dtype=bool), None
    splitter = StratifiedKFold(folds, shuffle=True, random_state=0)
    model = LinearDiscriminantAnalysis(**SHRUNK)
    held_out = cross_val_predict(model, rows, classes, cv=splitter, method="predict_proba")
    issues = find_label_issues(classes, held_out, n_jobs=1)
    return ~issues, (-get_label_quality_scores(classes, held_out)).tolist()


def main(folder: Path, condition: str) -> None:
    (rows, labels), (test, truth) = load(folder, "train"), load(folder, "test")

    def outcome(
        method: str, settings: dict[str, str], kept: Array, suspicion: list[float] | None
    ) -> dict[str, Any]:
        count = len(np.unique(labels[kept]))
        priors = np.full(count, 1 / count) if condition == "imbalance" else None
        model = LinearDiscriminantAnalysis(priors=priors, **settings).fit(rows[kept], labels[kept])
        is_true = model.classes_ == truth[:, None]
        return {
            "method": method,
            "predicted": model.predict(test).tolist(),
            "true_probabilities": (model.predict_proba(test) * is_true).sum(axis=1).tolist(),
            "suspicion": suspicion,
        }

    everything = np.ones(len(labels), dtype=bool)
    outcomes = [
        outcome("scikit-learn, default", {}, everything, None),
        outcome("scikit-learn, auto", SHRUNK, everything, None),
        outcome("cleanlab", SHRUNK, *clean(rows, labels)),
    ]
    answer(folder, outcomes)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(Path(sys.argv[1]), sys.argv[2])
