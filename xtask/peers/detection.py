"""Runs cleanlab on three tuned models: detection.py FOLDER."""

import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from cleanlab.filter import find_label_issues
from cleanlab.rank import get_label_quality_scores
from exchange import Array, answer, load, scalings
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.neighbors import KNeighborsClassifier


def candidates(family: str, rows: Array) -> Iterator[tuple[Any, Array]]:
    if family == "forest":
        yield RandomForestClassifier(200, random_state=0), rows
        return
    for centre, scale in scalings(rows):
        scaled = (rows - centre) / scale
        if family == "logistic":
            for strength in (1e-3, 1e-2, 0.1, 1, 10):
                yield LogisticRegression(C=strength, max_iter=200), scaled
        else:
            metric = "cosine" if rows.shape[1] > 50 else "euclidean"
            for count in (5, 10, 20):
                yield KNeighborsClassifier(count, metric=metric), scaled


def outcome(family: str, rows: Array, labels: Array) -> dict[str, Any]:
    """The candidate is chosen by the Brier score of the given labels, held out."""
    began = time.perf_counter()
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    held_out = min(
        (
            cross_val_predict(model, scaled, labels, cv=folds, method="predict_proba")
            for model, scaled in candidates(family, rows)
        ),
        key=lambda probabilities: brier_score_loss(labels, probabilities.clip(0, 1)),
    )
    return {
        "method": f"cleanlab, {family}",
        "flagged": find_label_issues(labels, held_out, n_jobs=1).tolist(),
        "rankings": [
            (-get_label_quality_scores(labels, held_out, method=ranking)).tolist()
            for ranking in ("self_confidence", "normalized_margin")
        ],
        "seconds": time.perf_counter() - began,
    }


def main(folder: Path) -> None:
    rows, labels = load(folder, "train")
    labels = np.unique(labels, return_inverse=True)[1]
    answer(folder, [outcome(name, rows, labels) for name in ("logistic", "forest", "neighbours")])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(Path(sys.argv[1]))
