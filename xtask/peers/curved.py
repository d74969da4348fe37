"""Runs a tuned RBF SVM and a random forest on one split."""

import numpy as np
from exchange import Array, Outcome, Question, serve
from scaling import scalings
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.svm import SVC


def tuned_svm(rows: Array, labels: Array, test: Array) -> Array:
    """The predictions of the best SVM in a grid over C, gamma and the scaling, on three folds."""
    best_accuracy = -1.0
    predicted = np.zeros(len(test))
    folds = StratifiedKFold(3, shuffle=True, random_state=0)
    for centre, scale in scalings(rows):
        scaled_rows = (rows - centre) / scale
        scaled_test = (test - centre) / scale
        for gamma in np.array([1 / 16, 1 / 4, 1, 4]) / rows.shape[1]:
            search = GridSearchCV(SVC(kernel="precomputed"), {"C": [0.3, 3, 30, 300]}, cv=folds)
            search.fit(rbf_kernel(scaled_rows, gamma=gamma), labels)
            if search.best_score_ > best_accuracy:
                best_accuracy = search.best_score_
                predicted = search.predict(rbf_kernel(scaled_test, scaled_rows, gamma=gamma))
    return predicted


def answer(question: Question) -> list[Outcome]:
    by_svm = tuned_svm(question.rows, question.labels, question.test_rows)
    forest = RandomForestClassifier(200, random_state=0).fit(question.rows, question.labels)
    return [
        {"method": "RBF SVM", "predicted": by_svm.tolist()},
        {"method": "random forest", "predicted": forest.predict(question.test_rows).tolist()},
    ]


if __name__ == "__main__":
    serve(answer)
