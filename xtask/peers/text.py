"""Runs TF-IDF with a tuned logistic regression on texts, alone and under cleanlab.

It is given the texts, their labels and their folds, and has an outcome for each kind of terms.
Each fold chooses its own strength from its training rows.
"""

from typing import Any

import numpy as np
from cleanlab.filter import find_label_issues
from cleanlab.rank import get_label_quality_scores
from exchange import serve_json
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import Normalizer


def vectorizers() -> dict[str, Any]:
    def words() -> Any:
        return TfidfVectorizer(sublinear_tf=True, ngram_range=(1, 2), min_df=2)

    runs = TfidfVectorizer(sublinear_tf=True, analyzer="char_wb", ngram_range=(3, 4), min_df=2)
    both = make_pipeline(make_union(words(), runs), Normalizer())
    return {"logistic, words": words(), "logistic, words and runs": both}


def outcome(method: str, vectorizer: Any, texts: Any, labels: Any, folds: Any) -> dict[str, Any]:
    held_out = np.zeros((len(labels), labels.max() + 1))
    for fold in np.unique(folds):
        trains = folds != fold
        search = GridSearchCV(
            LogisticRegression(max_iter=200), {"C": [0.3, 1, 3, 10, 30, 100]}, cv=3
        )
        search.fit(vectorizer.fit_transform(texts[trains]), labels[trains])
        found = search.predict_proba(vectorizer.transform(texts[~trains]))
        held_out[np.ix_(~trains, search.classes_)] = found
    return {
        "method": method,
        "predicted": held_out.argmax(axis=1).tolist(),
        "flagged": find_label_issues(labels, held_out, n_jobs=1).tolist(),
        "rankings": [
            (-get_label_quality_scores(labels, held_out, method=ranking)).tolist()
            for ranking in ("self_confidence", "normalized_margin")
        ],
    }


def main(texts: list[str], labels: list[int], folds: list[int]) -> list[dict[str, Any]]:
    arrays = np.array(texts, dtype=object), np.array(labels), np.array(folds)
    return [outcome(name, vectorizer, *arrays) for name, vectorizer in vectorizers().items()]


if __name__ == "__main__":
    serve_json(main)
