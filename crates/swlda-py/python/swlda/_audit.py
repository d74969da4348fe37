import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _data, _native
from ._checks import Floats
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
    X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None, *, n_jobs: int | None = None
) -> Audit:
    """Finds wrong labels and outliers. There is nothing to tune.

    Parameters
    ----------
    X : array, data frame or sparse matrix of shape (n_samples, n_features)
    y : array of shape (n_samples,)
    groups : array of shape (n_samples,), optional
        Rows of one group, such as a subject, never vouch for each other. Nor do exact copies.
    """
    data = _data.checked(X, y, groups)
    found = _native.audit(data, threads(n_jobs))
    if not found["separates"]:
        warnings.warn(f"{_native.NO_SIGNAL}, so no label is doubted", stacklevel=2)
    found["suggested"], found["verdict"] = (
        data.classes[found["suggested"]],
        np.array(found["verdict"], dtype="U11"),
    )
    return Audit(**found)
