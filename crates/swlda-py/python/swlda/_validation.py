import json
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from . import _data, _native
from ._checks import Floats, count
from ._estimator import SwLDA
from ._settings import to_settings
from ._threads import threads

Folds = int | Literal["loo"]


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One method's result, with the names of `swlda evaluate --json`. Print it for tables."""

    method: str
    accuracy: float
    interval: list[float]
    """The 95% interval of the accuracy."""
    chance: float
    """The accuracy of always naming the largest class."""
    balanced_accuracy: float
    log_loss: float
    auc: float | None
    auc_interval: list[float] | None
    p_value: float | None
    difference: dict[str, Any] | None
    """The accuracy less that of the first method, and its interval."""
    fold_accuracies: list[float]
    recall: list[float | None]
    confusion: list[list[int]] | None
    confusion_cells: list[list[int]] | None
    selected: list[dict[str, Any]] | None
    predicted: NDArray[Any]
    """For each held-out row, in order."""
    probability: Floats
    """That of each prediction."""
    summary: str

    def __str__(self) -> str:
        return self.summary


def _settings(method: str | SwLDA) -> str:
    return to_settings(SwLDA(method) if isinstance(method, str) else method)


def _fold_count(folds: Folds) -> int | None:
    return None if folds == "loo" else count('folds, unless it is "loo",', folds)


def _with_test_rows(X: Any, y: Any, groups: Any, test: tuple[Any, Any]) -> _data.Labelled:
    names = _data.column_names(X)
    if names and _data.column_names(test[0]) not in (None, names):
        raise ValueError("the test set must have the same columns, in the same order")
    rows = (sparse.vstack if sparse.issparse(X) else np.vstack)([X, test[0]])
    if groups is not None:
        known = _data.numbered("groups", np.asarray(groups))[1].astype(int)
        groups = np.concatenate([known, len(known) + np.arange(len(test[1]))])
    data = _data.checked(rows, np.concatenate([y, test[1]]), groups)
    return data._replace(feature_names=names or data.feature_names)


def evaluate(
    X: ArrayLike,
    y: ArrayLike,
    methods: str | SwLDA | Sequence[str | SwLDA] = "adaptive",
    *,
    groups: ArrayLike | None = None,
    folds: Folds = 5,
    test: tuple[ArrayLike, ArrayLike] | None = None,
    permutations: int | None = None,
    seed: int | None = 0,
    n_jobs: int | None = None,
) -> list[Evaluation]:
    """Cross-validates each method on the same folds, and gives one result for each.

    Parameters
    ----------
    methods : a method's name, an unfitted SwLDA, or a list of them
    groups : array of shape (n_samples,), optional
        Rows of one group stay in one fold, and are shuffled as a whole.
    folds : int or "loo"
    test : (X, y), optional
        A fixed test set, in place of folds.
    permutations : int, optional
        How many times to shuffle the labels and refit everything, for `p_value`.
    seed : int or None
        Shuffles the rows; None keeps their order.
    """
    data = _data.checked(X, y, groups) if test is None else _with_test_rows(X, y, groups, test)
    settings = [
        _settings(method) for method in ([methods] if isinstance(methods, str | SwLDA) else methods)
    ]
    split = (_fold_count(folds), seed, None if test is None else np.shape(y)[0])
    text, copies = _native.evaluate(
        data, settings, split, count("permutations", permutations), threads(n_jobs)
    )
    if copies:
        warnings.warn(
            f"{copies} rows are exact copies that straddle folds, which flatters the accuracy",
            stacklevel=2,
        )
    return [
        Evaluation(
            **found
            | {
                "predicted": data.classes[found["predicted"]],
                "probability": np.array(found["probability"]),
            }
        )
        for found in json.loads(text)
    ]


def report(
    X: ArrayLike,
    y: ArrayLike,
    path: str | PathLike[str] | None = None,
    *,
    method: str | SwLDA = "adaptive",
    groups: ArrayLike | None = None,
    folds: Folds = 5,
    seed: int | None = 0,
    title: str = "Discriminant analysis",
    image_size: tuple[int, int] | None = None,
    n_jobs: int | None = None,
) -> str:
    """The HTML page that `swlda report` writes, with rows counted from 0. It is saved at `path`.

    `image_size` is the (width, height) of the images whose pixels are the features.
    """
    data, split = _data.checked(X, y, groups), (_fold_count(folds), seed, None)
    return _native.report(
        data, _settings(method), split, (title, image_size), path, threads(n_jobs)
    )
