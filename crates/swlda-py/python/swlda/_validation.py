"""Judges methods on held-out rows, as numbers or as a page."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _cautions, _data, _native
from ._checks import Floats, count
from ._estimator import SwLDA
from ._pairing import gathered
from ._settings import to_settings
from ._tables import Categories, Missing, Table, Text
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
    rows: NDArray[np.intp] = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    """The position of each held-out row, in X or in the test set."""
    average_precision: float | None = None
    """That of the smaller class, if there are two."""

    def __str__(self) -> str:
        return self.summary


class Split(NamedTuple):
    """Which rows are held out. Without a number of folds, each row or group is in turn."""

    folds: int | None
    seed: int | None
    first_test_row: int | None = None
    permutations: int | None = None


class Page(NamedTuple):
    title: str
    notes: list[str]
    image_size: tuple[int, int] | None
    path: str | PathLike[str] | None


def _estimator(method: str | SwLDA) -> SwLDA:
    return SwLDA(method) if isinstance(method, str) else method


def _fold_count(folds: Folds) -> int | None:
    return None if folds == "loo" else count('folds, unless it is "loo",', folds)


def _shared(name: str, given: Any, estimators: list[SwLDA]) -> Any:
    """A parameter for all the methods, which is given directly or on any of the estimators."""
    values = [given, *(getattr(estimator, name) for estimator in estimators)]
    values = [
        value if isinstance(value, str) or not np.iterable(value) else list(value)
        for value in values
        if value is not None
    ]
    if any(value != values[0] for value in values):
        raise ValueError(f"all methods see the same rows, so they need one {name}, not {values}")
    return values[0] if values else None


def evaluate(
    X: Table,
    y: ArrayLike,
    methods: str | SwLDA | Sequence[str | SwLDA] = "adaptive",
    *,
    groups: ArrayLike | None = None,
    contiguous: bool = False,
    sample_weight: ArrayLike | None = None,
    missing: Missing = None,
    categories: Categories = None,
    text: Text = None,
    folds: Folds = 5,
    test: tuple[Table, ArrayLike] | None = None,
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
    contiguous : bool
        Whether unbroken stretches of rows serve as the groups, for data in time order.
    sample_weight : array of shape (n_samples,), optional
        Weights act in training only. A row of weight 0 is left out.
    missing, categories, text
        As for `SwLDA`. They hold for every method, whether given here or on an estimator. Missing
        values are filled anew inside each fold.
    folds : int or "loo"
    test : (X, y), optional
        A fixed test set, in place of folds. Its columns are matched by name, if both have names.
    permutations : int, optional
        How many times to shuffle the labels and refit everything, for `p_value`.
    seed : int or None
        Shuffles the rows; None keeps their order.
    """
    methods = [methods] if isinstance(methods, str | SwLDA) else methods
    estimators = [_estimator(method) for method in methods]
    if test is not None:
        test_rows, test_labels = gathered(test[0], test[1])
        test = (test_rows, test_labels)
    X, y, groups, sample_weight = gathered(X, y, groups, sample_weight)
    data = _data.checked(
        X,
        y,
        groups,
        sample_weight,
        missing=_shared("missing", missing, estimators),
        categories=_shared("categories", categories, estimators),
        text=_shared("text", text, estimators),
        test=test,
    ).in_stretches(contiguous)
    test_offset = 0
    first_test_row = None
    if test is not None:
        test_offset = first_test_row = np.shape(y)[0]
        if data.positions is not None:
            first_test_row = int(np.sum(data.positions < test_offset))
    split = Split(_fold_count(folds), seed, first_test_row, count("permutations", permutations))
    settings = [to_settings(estimator) for estimator in estimators]
    described, cautions = _native.evaluate(data, settings, split, threads(n_jobs))
    _cautions.warn(cautions)
    results = []
    for found in json.loads(described):
        found["predicted"] = data.classes[found["predicted"]]
        found["probability"] = np.array(found["probability"])
        found["rows"] = np.array(found["rows"], dtype=np.intp) - test_offset
        results.append(Evaluation(**found))
    return results


def report(
    X: Table,
    y: ArrayLike,
    path: str | PathLike[str] | None = None,
    *,
    method: str | SwLDA = "adaptive",
    groups: ArrayLike | None = None,
    contiguous: bool = False,
    sample_weight: ArrayLike | None = None,
    missing: Missing = None,
    categories: Categories = None,
    text: Text = None,
    folds: Folds = 5,
    seed: int | None = 0,
    title: str = "Discriminant analysis",
    image_size: tuple[int, int] | None = None,
    n_jobs: int | None = None,
) -> str:
    """The HTML page that `swlda report` writes, with rows counted from 0. It is saved at `path`.

    `image_size` is the (width, height) of the images whose pixels are the features. The other
    arguments are as for `evaluate`.
    """
    estimator = _estimator(method)
    X, y, groups, sample_weight = gathered(X, y, groups, sample_weight)
    data = _data.checked(
        X,
        y,
        groups,
        sample_weight,
        missing=_shared("missing", missing, [estimator]),
        categories=_shared("categories", categories, [estimator]),
        text=_shared("text", text, [estimator]),
    ).in_stretches(contiguous)
    notes = []
    if data.positions is not None:
        notes.append(f"rows dropped for missing values: {len(data.labels) - len(data.positions)}")
    html, cautions = _native.report(
        data,
        to_settings(estimator),
        Split(_fold_count(folds), seed),
        Page(title, notes, image_size, path),
        threads(n_jobs),
    )
    _cautions.warn(cautions)
    return html
