"""Runs a tuned RBF SVM and a random forest on one split: curved.py FOLDER."""

import sys
import warnings
from pathlib import Path

import numpy as np
from exchange import Array, answer, load, scalings
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.svm import SVC


def tuned_svm(rows: Array, labels: Array, test: Array) -> Array:
    """A grid over C, gamma and the scaling, on three folds."""
    best, predicted = -1.0, np.zeros(len(test))
    folds = StratifiedKFold(3, shuffle=True, random_state=0)
    for centre, scale in scalings(rows):
        known, new = (rows - centre) / scale, (test - centre) / scale
        for gamma in np.array([1 / 16, 1 / 4, 1, 4]) / rows.shape[1]:
            search = GridSearchCV(SVC(kernel="precomputed"), {"C": [0.3, 3, 30, 300]}, cv=folds)
            search.fit(rbf_kernel(known, gamma=gamma), labels)
            if search.best_score_ > best:
                best = search.best_score_
                predicted = search.predict(rbf_kernel(new, known, gamma=gamma))
    return predicted


def main(folder: Path) -> None:
    (rows, labels), (test, _) = load(folder, "train"), load(folder, "test")
    forest = RandomForestClassifier(200, random_state=0).fit(rows, labels)
    found = {"RBF SVM": tuned_svm(rows, labels, test), "random forest": forest.predict(test)}
    answer(folder, [{"method": name, "predicted": each.tolist()} for name, each in found.items()])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(Path(sys.argv[1]))
