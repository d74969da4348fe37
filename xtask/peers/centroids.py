"""Runs nearest shrunken centroids on one split, with the threshold tuned on five inner folds."""

import numpy as np
from exchange import Outcome, Question, serve
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.neighbors import NearestCentroid

THRESHOLDS = 15


def answer(question: Question) -> list[Outcome]:
    rows = question.rows
    labels = question.labels
    model = NearestCentroid(priors="empirical")
    largest = np.abs(model.fit(rows, labels).deviations_).max()
    # The first of equal scores wins, so the thresholds that keep fewer features come first.
    thresholds = np.linspace(largest, 0, THRESHOLDS + 2)[1:-1]
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    search = GridSearchCV(model, {"shrink_threshold": thresholds}, cv=folds).fit(rows, labels)
    return [
        {
            "method": "nearest shrunken centroids",
            "predicted": search.predict(question.test_rows).tolist(),
            "features": int(search.best_estimator_.deviations_.any(axis=0).sum()),
        }
    ]


if __name__ == "__main__":
    serve(answer)
