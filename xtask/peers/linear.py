"""Runs scikit-learn's LDA on one split, and if asked also after cleanlab has removed rows."""

import numpy as np
from cleanlab.filter import find_label_issues
from exchange import Array, Outcome, Question, serve
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.preprocessing import scale

SHRUNK = {"solver": "lsqr", "shrinkage": "auto"}


def kept_by_cleanlab(rows: Array, labels: Array) -> Array:
    """Marks the rows in which cleanlab, with its default of logistic regression, finds no fault."""
    classes = np.unique(labels, return_inverse=True)[1]
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    model = LogisticRegression()
    held_out = cross_val_predict(model, scale(rows), classes, cv=folds, method="predict_proba")
    doubted: Array = find_label_issues(classes, held_out, n_jobs=1)
    return ~doubted


def outcome(method: str, settings: dict[str, str], question: Question, kept: Array) -> Outcome:
    labels = question.labels[kept]
    count = len(np.unique(labels))
    priors = np.full(count, 1 / count) if question.equal_priors else None
    model = LinearDiscriminantAnalysis(priors=priors, **settings).fit(question.rows[kept], labels)
    probabilities = np.zeros((len(question.test_rows), question.labels.max() + 1))
    probabilities[:, model.classes_] = model.predict_proba(question.test_rows)
    return {
        "method": method,
        "predicted": model.predict(question.test_rows).tolist(),
        "probabilities": probabilities.tolist(),
    }


def answer(question: Question) -> list[Outcome]:
    everything = np.ones(len(question.labels), dtype=bool)
    outcomes = [
        outcome("scikit-learn LDA", {}, question, everything),
        outcome("scikit-learn LDA, shrunk", SHRUNK, question, everything),
    ]
    if question.with_cleaning:
        kept = kept_by_cleanlab(question.rows, question.labels)
        outcomes.append(outcome("cleanlab, then shrunk LDA", SHRUNK, question, kept))
    return outcomes


if __name__ == "__main__":
    serve(answer)
