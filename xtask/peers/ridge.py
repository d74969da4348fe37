"""Runs scikit-learn's ridge classifier on standardised features, with its penalty tuned."""

import numpy as np
from exchange import Outcome, Question, serve
from sklearn.linear_model import RidgeClassifierCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


def answer(question: Question) -> list[Outcome]:
    # Its default penalties stop at 10, which is far too little for thousands of features.
    model = make_pipeline(StandardScaler(), RidgeClassifierCV(alphas=np.logspace(-2, 6, 17)))
    predicted = model.fit(question.rows, question.labels).predict(question.test_rows)
    return [{"method": "`RidgeClassifierCV`", "predicted": predicted.tolist()}]


if __name__ == "__main__":
    serve(answer)
