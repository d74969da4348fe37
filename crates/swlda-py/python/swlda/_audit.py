"""Finds wrong labels and outliers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _cautions, _data, _native
from ._checks import Floats
from ._tables import Categories, Missing, Table
from ._threads import threads


@dataclass(frozen=True, eq=False)
class Audit:
    """The result of `audit`. Each array has one entry for each row. Print it for a summary."""

    suspicion: Floats
    """Ranks the rows; higher is worse."""
    confidence: Floats
    """The probability of the given label, by models that had not seen the row."""
    suggested: NDArray[Any]
    """The likeliest class."""
    verdict: NDArray[np.str_]
    """The text "wrong label", "doubtful" or "outlier", or empty."""
    separates: bool
    """False if the features do not clearly separate the classes. No label is then doubted."""
    summary: str

    def __str__(self) -> str:
        return self.summary


def audit(
    X: Table,
    y: ArrayLike,
    groups: ArrayLike | None = None,
    *,
    missing: Missing = None,
    categories: Categories = None,
    n_jobs: int | None = None,
) -> Audit:
    """Finds wrong labels and outliers. There is nothing to tune.

    Parameters
    ----------
    X : array, data frame or sparse matrix of shape (n_samples, n_features)
    y : array of shape (n_samples,)
    groups : array of shape (n_samples,), optional
        Rows of one group, such as a subject, never vouch for each other. Nor do exact copies.
    missing, categories
        As for `SwLDA`. A row that is dropped keeps its place in the result, with a suspicion of 0,
        a confidence of NaN and no verdict.
    """
    data = _data.checked(X, y, groups, missing=missing, categories=categories)
    found, cautions = _native.audit(data, threads(n_jobs))
    _cautions.warn(cautions)
    return Audit(
        suspicion=data.for_all_rows(found["suspicion"], 0.0),
        confidence=data.for_all_rows(found["confidence"], np.nan),
        suggested=data.for_all_rows(data.classes[found["suggested"]], data.labels),
        verdict=data.for_all_rows(np.array(found["verdict"], dtype="U11"), ""),
        separates=found["separates"],
        summary=found["summary"],
    )
