"""Users' arrays as the compiled module takes them, copied only where they must be."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_X_y

from . import _labels, _native, _tables
from ._checks import Floats, choice, floats, refuse_missing
from ._tables import Categories, Missing, Text

# What scikit-learn's checks are to allow. The fit itself names the place of a NaN.
ACCEPTED: dict[str, Any] = {
    "dtype": [np.float64, np.float32],
    "accept_sparse": "csr",
    "ensure_all_finite": False,
}


Texts = list[tuple[str, list[str]]]


class Labelled(NamedTuple):
    """Labelled rows. Except in `labels`, those that were dropped for missing values are absent."""

    rows: Any
    features: Any
    """The rows as the compiled module takes them."""
    indices: NDArray[np.uintp]
    """Each row's place in `classes`."""
    classes: NDArray[Any]
    class_names: list[str]
    feature_names: list[str] | None
    weights: Floats | None
    groups: NDArray[np.uintp] | None
    design: _native.DesignMatrix | None
    """How the features were made of a table's columns, if they had to be."""
    fills_missing: bool
    labels: NDArray[Any]
    positions: NDArray[np.uintp] | None
    """Where each row stood in the user's table, if any were dropped."""
    texts: Texts
    """The name and the cells of each column of free text."""

    def in_stretches(self, contiguous: bool) -> "Labelled":
        """The same rows, with unbroken stretches as their groups if that is asked for."""
        if contiguous and self.groups is not None:
            raise ValueError("give groups or contiguous=True, not both")
        return self._replace(groups=_native.stretches(self.indices)) if contiguous else self

    def for_all_rows(self, values: NDArray[Any], if_dropped: Any) -> NDArray[Any]:
        """Gives one value for each row of the user's table."""
        if self.positions is None:
            return values
        restored = np.empty(len(self.labels), dtype=values.dtype)
        restored[:] = if_dropped
        restored[self.positions] = values
        return restored


def is_plain(X: Any) -> bool:
    """Whether it needs none of scikit-learn's checks, which take longer than a small fit."""
    return (
        type(X) is np.ndarray and X.ndim == 2 and X.size > 0 and X.dtype in (np.float64, np.float32)
    )


def accepted(design: _native.DesignMatrix | None) -> dict[str, Any]:
    """What scikit-learn's checks are to allow. A table of text alone has no features yet."""
    return ACCEPTED | {"ensure_min_features": int(design is None or not design.texts())}


def has_plain_labels(X: Any, y: Any) -> bool:
    """Whether neither the rows nor their labels need scikit-learn's checks."""
    return (
        is_plain(X)
        and type(y) is np.ndarray
        and y.shape == X.shape[:1]
        and len(y) > 1
        and y.dtype.kind in "iubU"
    )


def features(rows: Any) -> Any:
    """The form that the compiled module takes. `rows` is plain, or has been checked."""
    if not sparse.issparse(rows):
        return rows if rows.flags.forc and rows.flags.aligned else rows.copy()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    columns = np.ascontiguousarray(rows.indices, dtype=np.int32).view(np.uint32)
    return (
        rows.indptr.astype(np.uintp),
        columns,
        np.ascontiguousarray(rows.data, dtype=np.float64),
        rows.shape[1],
    )


def numbered(name: str, values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.uintp]]:
    """The distinct values in order, and each entry's place among them."""
    if (
        values.dtype.kind == "i"
        and values.min(initial=0) == 0
        and values.max(initial=0) < len(values)
    ):
        present = np.bincount(values) > 0
        return np.flatnonzero(present).astype(values.dtype), (np.cumsum(present) - 1).astype(
            np.uintp
        )[values]
    try:
        distinct, indices = np.unique(values, return_inverse=True)
    except TypeError as error:
        raise ValueError(
            f"the {name} must all be of one type, and none missing: {error}"
        ) from error
    return distinct, indices.astype(np.uintp)


def labelled(
    rows: Any,
    labels: NDArray[Any],
    names: Any,
    weights: Any = None,
    groups: Any = None,
    *,
    design: _native.DesignMatrix | None = None,
    missing: Missing = None,
    more_texts: Texts | None = None,
) -> Labelled:
    """Numbers the classes and groups of rows and labels that have been checked.

    `more_texts` are those of a test set, whose rows follow those of the `design`.
    """
    texts = [] if design is None else design.texts()
    for (_, cells), (_, more) in zip(texts, more_texts or [], strict=False):
        cells.extend(more)
    choice("missing", missing, None, "mean", "drop")
    if weights is not None:
        weights = floats("sample_weight", weights, 1)
    if groups is not None:
        groups = numbered_groups(groups)
    if design is not None and missing is None and weights is None:
        # This names the table's own column, where the fit would name a feature.
        design.check_complete()

    positions = _complete_rows(rows) if missing == "drop" else None
    kept_labels = labels
    if positions is not None:
        rows = rows[positions]
        kept_labels = labels[positions]
        texts = [(name, [cells[row] for row in positions]) for name, cells in texts]
        weights = _kept("weights", weights, positions, len(labels))
        groups = _kept("groups", groups, positions, len(labels))

    classes, indices = numbered("labels", kept_labels)
    if labels.dtype.kind not in "iubU":
        is_few = labels.dtype.kind == "f" and len(classes) < 20
        check_classification_targets(classes if is_few else labels)
    return Labelled(
        rows=rows,
        features=features(rows),
        indices=indices,
        classes=classes,
        class_names=[_labels.name(label) for label in classes],
        feature_names=None if names is None else list(names),
        weights=weights,
        groups=groups,
        design=design,
        fills_missing=missing == "mean",
        labels=labels,
        positions=None if positions is None else positions.astype(np.uintp),
        texts=texts,
    )


def numbered_groups(groups: Any) -> NDArray[np.uintp]:
    refuse_missing("group", groups, allow_blank=True)
    if np.ndim(groups) != 1:
        raise ValueError("groups must have one entry for each row")
    return numbered("groups", np.asarray(groups))[1]


def checked(
    X: Any,
    y: Any,
    groups: Any = None,
    weights: Any = None,
    *,
    missing: Missing = None,
    categories: Categories = None,
    text: Text = None,
    test: tuple[Any, Any] | None = None,
) -> Labelled:
    """The rows for an analysis, followed by those of any test set.

    Columns without names are called x0, x1 and so on, as in scikit-learn.
    """
    refuse_missing("label", y)
    names = _tables.column_names(X)
    test_names = None if test is None or names is None else _tables.column_names(test[0])
    has_other_columns = test is not None and (
        test_names not in (None, names) or _tables.has_words(test[0])
    )
    design = None
    if has_other_columns or _tables.needs_encoding(X, categories, missing, text):
        design = _tables.encode(X, categories, text, names or _default_names(_tables.as_table(X)))
        names = design.feature_names()
        _tables.warn_if_label_is_a_column(X, y, stacklevel=3)
    rows, labels = check_X_y(X if design is None else design.values(), y, **accepted(design))
    names = names or _default_names(rows)
    if test is None:
        return labelled(rows, labels, names, weights, groups, design=design, missing=missing)

    refuse_missing("test label", test[1])
    test_rows = test[0]
    test_texts = None
    if design is not None:
        as_text = design.categories() + [name for name, _ in design.texts()]
        test_design = design.encode_alike(_tables.frame(test_rows, test_names, as_text))
        test_texts = test_design.texts()
        if missing is None:
            test_design.check_complete()
        test_rows = test_design.values()
    test_rows, test_labels = check_X_y(test_rows, test[1], **accepted(design))
    if test_rows.shape[1] != rows.shape[1]:
        raise ValueError(f"the test set has {test_rows.shape[1]} features, not {rows.shape[1]}")
    if weights is not None:
        weights = np.concatenate([floats("sample_weight", weights, 1), np.ones(len(test_labels))])
    if groups is not None:
        # Each test row is a group of its own.
        known = numbered_groups(groups).astype(int)
        groups = np.concatenate([known, len(known) + np.arange(len(test_labels))])
    is_sparse = sparse.issparse(rows) or sparse.issparse(test_rows)
    rows = check_array(
        (sparse.vstack if is_sparse else np.vstack)([rows, test_rows]), **accepted(design)
    )
    labels = np.concatenate([labels, test_labels])
    return labelled(
        rows, labels, names, weights, groups, design=design, missing=missing, more_texts=test_texts
    )


def _default_names(table: Any) -> list[str]:
    return [f"x{column}" for column in range(table.shape[1])]


def _complete_rows(rows: Any) -> NDArray[np.intp] | None:
    """The positions of the rows that have every value, or None if all have."""
    if sparse.issparse(rows):
        row_of_value = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
        has_gap = np.bincount(row_of_value[np.isnan(rows.data)], minlength=rows.shape[0]) > 0
    else:
        has_gap = np.isnan(rows).any(axis=1)
    if has_gap.all():
        raise ValueError('every row has a missing value, so missing="drop" leaves none')
    return np.flatnonzero(~has_gap) if has_gap.any() else None


def _kept(name: str, values: Any, positions: NDArray[np.intp], rows: int) -> Any:
    if values is None:
        return None
    if len(values) != rows:
        raise ValueError(f"{name}: {len(values)} given, but {rows} needed")
    return values[positions]
