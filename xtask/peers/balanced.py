"""Runs a logistic regression that gives each class the same total weight."""

from exchange import Outcome, Question, serve
from sklearn.linear_model import LogisticRegression, LogisticRegressionCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


def answer(question: Question) -> list[Outcome]:
    shared = {"class_weight": "balanced", "max_iter": 1000}
    models = {
        "balanced logistic": LogisticRegression(**shared),
        "balanced logistic, tuned": LogisticRegressionCV(
            Cs=[0.01, 0.1, 1, 10, 100], cv=3, scoring="balanced_accuracy", **shared
        ),
    }
    outcomes: list[Outcome] = []
    for method, model in models.items():
        fitted = make_pipeline(StandardScaler(), model).fit(question.rows, question.labels)
        predicted = fitted.predict(question.test_rows)
        outcomes.append({"method": method, "predicted": predicted.tolist()})
    return outcomes


if __name__ == "__main__":
    serve(answer)
