"""Finds wrong labels, outliers and copies."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _cautions, _data, _labels, _native
from ._checks import Floats, floats
from ._pairing import gathered
from ._tables import Categories, Missing, Table, Text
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
    outlier_score: Floats = field(default_factory=lambda: np.empty(0))
    """How far the row lies from every class, from -1 to 1. Outliers are above 0."""
    first_copy: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    """The position of the first of the row's exact or near copies, or -1 if it has none."""
    alike_classes: tuple[tuple[Any, Any], ...] = ()
    """Pairs of classes that the features cannot tell apart."""
    probabilities_weight: float | None = None
    """The share of the views' weight that the given probabilities got."""
    label: NDArray[Any] = field(default_factory=lambda: np.empty(0), repr=False)
    """The given labels."""
    index: Any = field(default=None, repr=False)
    """The pandas index of the rows, if they had one."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from an earlier release lacks the later fields.
        rows = len(state["suspicion"])
        unknown = {"outlier_score": np.full(rows, np.nan), "first_copy": np.full(rows, -1)}
        vars(self).update(unknown, label=np.full(rows, None))
        vars(self).update(state)

    def __str__(self) -> str:
        return self.summary

    def to_frame(self) -> Any:
        """The findings as a pandas data frame, with the index of the frame that was audited.

        `first_copy` holds labels of that index, and a row that was dropped has no suspicion.
        """
        import pandas as pd

        columns = ["label", "suspicion", "confidence", "suggested", "verdict"]
        columns += ["outlier_score", "first_copy"]
        frame = pd.DataFrame({name: getattr(self, name) for name in columns}, index=self.index)
        frame["suspicion"] = np.where(np.isnan(self.confidence), np.nan, self.suspicion)
        firsts = [frame.index[first] if first >= 0 else None for first in self.first_copy]
        frame["first_copy"] = pd.Series(firsts, index=frame.index, dtype=object)
        return frame


def audit(
    X: Table,
    y: ArrayLike,
    groups: ArrayLike | None = None,
    *,
    contiguous: bool = False,
    missing: Missing = None,
    categories: Categories = None,
    text: Text = None,
    probabilities: Table | None = None,
    n_jobs: int | None = None,
) -> Audit:
    """Finds wrong labels, outliers and copies. There is nothing to tune.

    Parameters
    ----------
    X : array, data frame or sparse matrix of shape (n_samples, n_features)
    y : array of shape (n_samples,)
    groups : array of shape (n_samples,), optional
        Rows of one group, such as a subject, never vouch for each other. Nor do copies.
    contiguous : bool
        Whether unbroken stretches of rows serve as the groups, for data in time order.
    missing, categories, text
        As for `SwLDA`. A row that is dropped keeps its place in the result, with a suspicion of 0,
        a confidence and an outlier score of NaN, and no verdict.
    probabilities : array or data frame of shape (n_samples, n_classes), optional
        Your own model's held-out probabilities, as from `cross_val_predict`. The columns follow
        the sorted classes, unless they are named after them.
    """
    X, y, groups, probabilities = gathered(X, y, groups, probabilities)
    data = _data.checked(X, y, groups, missing=missing, categories=categories, text=text)
    data = data.in_stretches(contiguous)
    index = index_of(X, y)
    given = matched_probabilities(probabilities, data, index)
    found, cautions = _native.audit(
        data, given, lambda row: row if index is None else index[row], threads(n_jobs)
    )
    _cautions.warn(cautions)
    return Audit(
        suspicion=data.for_all_rows(found["suspicion"], 0.0),
        confidence=data.for_all_rows(found["confidence"], np.nan),
        suggested=data.for_all_rows(data.classes[found["suggested"]], data.labels),
        verdict=data.for_all_rows(np.array(found["verdict"], dtype="U11"), ""),
        separates=found["separates"],
        summary=found["summary"],
        outlier_score=data.for_all_rows(found["outlier_score"], np.nan),
        first_copy=data.for_all_rows(found["first_copy"], -1),
        alike_classes=tuple(tuple(data.classes[list(pair)]) for pair in found["alike_classes"]),
        probabilities_weight=found["probabilities_weight"],
        label=data.labels.copy(),
        index=index,
    )


def index_of(*tables: Any) -> Any:
    """The index of the first that is a pandas frame or series, or None."""
    return next((table.index for table in tables if hasattr(table, "iloc")), None)


def matched_probabilities(probabilities: Any, data: _data.Labelled, index: Any) -> Floats | None:
    """The probabilities of the rows that were kept, in the order of their classes."""
    if probabilities is None:
        return None
    values = floats("probabilities", probabilities, 2)
    if len(values) != len(data.labels):
        raise ValueError(f"probabilities: {len(values)} rows given, but {len(data.labels)} needed")
    own = index_of(probabilities)
    if own is not None and index is not None and not own.equals(index) and set(own) == set(index):
        raise ValueError(
            "probabilities: their index is in another order than that of X; pass .to_numpy() if "
            "the rows follow those of X, or .loc[X.index] if the index names them"
        )

    names = [_labels.name(column) for column in getattr(probabilities, "columns", [])]
    columns = _native.class_columns(names, data.class_names)
    if columns is not None:
        values = values[:, columns]
    if data.positions is not None:
        values = values[data.positions]
    return np.ascontiguousarray(values)
