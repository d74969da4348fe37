"""The statistics of classical LDA."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _cautions, _data, _native
from ._checks import Floats
from ._pairing import gathered
from ._tables import Categories, Missing, Table, Text
from ._threads import threads


@dataclass(frozen=True, eq=False)
class Statistics:
    """The result of `stats`, with the names of `swlda stats --json`. Print it for tables.

    A value that is not valid for the data is None, and `reasons` says why.
    """

    rows: int
    classes: NDArray[Any]
    features: list[str]
    eigenvalues: Floats | None
    variance_shares: Floats | None
    canonical_correlations: Floats | None
    wilks_lambda: Floats | None
    """For each function and those after it."""
    chi_square: Floats | None
    degrees_of_freedom: NDArray[np.int64] | None
    p_values: Floats | None
    pillai: dict[str, Any] | None
    raw_coefficients: Floats | None
    """Of shape (n_features, n_functions), as are the standardised ones and the structure."""
    constants: Floats | None
    standardized_coefficients: Floats | None
    structure: Floats | None
    centroids: Floats | None
    feature_tests: list[dict[str, Any]]
    box_m: dict[str, Any] | None
    reasons: dict[str, str]
    summary: str

    def __str__(self) -> str:
        return self.summary


def stats(
    X: Table,
    y: ArrayLike,
    *,
    groups: ArrayLike | None = None,
    missing: Missing = None,
    categories: Categories = None,
    text: Text = None,
    n_jobs: int | None = None,
) -> Statistics:
    """The statistics of classical LDA: Wilks' lambda, coefficients, Box's M and the rest.

    `missing`, `categories` and `text` are as for `SwLDA`. The tests take the rows as independent,
    so `groups` changes no figure, and only brings a caution.
    """
    X, y, groups = gathered(X, y, groups, any_order=True)
    data = _data.checked(X, y, groups, missing=missing, categories=categories, text=text)
    described, summary, cautions = _native.statistics(data, threads(n_jobs))
    _cautions.warn(cautions)
    found = json.loads(described)
    lists = [name for name, value in found.items() if isinstance(value, list)]
    found |= {
        name: np.array(found[name]) for name in lists if name not in ("features", "feature_tests")
    }
    return Statistics(**found | {"classes": data.classes, "summary": summary})
